import { playwright } from '@vitest/browser-playwright';
import { chromeFlags } from 'clipspace/testing';
import { defineConfig } from 'vitest/config';

// This starts the Chrome that is installed, or the browser that CHROME_PATH names.
const launchOptions = { channel: 'chrome', executablePath: process.env.CHROME_PATH, args: chromeFlags() };

export default defineConfig({
  test: {
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      provider: playwright({ launchOptions }),
      instances: [{ browser: 'chromium' }],
    },
  },
});
