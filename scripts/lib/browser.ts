// Gets a browser where the machine has none, and starts one under puppeteer for the tests.
import { existsSync } from 'node:fs';
import puppeteer, { type Browser } from 'puppeteer';
import { findInstalledBrowser } from '../../apps/command/browser/find.ts';
import { HAS_HARDWARE_ADAPTER } from '../../apps/command/browser/tab.ts';
import { serve } from '../../apps/command/server.ts';
import { chromeFlags } from '../../src/testing/chrome-flags.ts';
import { aptInstall, runTool } from './project.ts';

function findDownloadedBrowser(): string | undefined {
  const path = puppeteer.executablePath();
  return existsSync(path) ? path : undefined;
}

/** Returns the path of a browser that puppeteer has downloaded, or else installs one. */
export function installBrowser(): string {
  const downloaded = findDownloadedBrowser();
  if (downloaded) return downloaded;

  console.error('No Chrome or Chromium was found; CHROME_PATH can name one.');
  if (!aptInstall('chromium')) {
    console.error('Downloading Chrome with puppeteer.');
    runTool('puppeteer', ['browsers', 'install', 'chrome']);
  }
  const path = findInstalledBrowser() ?? findDownloadedBrowser();
  if (path) return path;
  throw new Error('No browser could be installed. Install Chrome, or name one in CHROME_PATH.');
}

/** Finds a browser, and installs one if need be. */
export function findBrowser(): string {
  return findInstalledBrowser() ?? installBrowser();
}

function launch(adapter: 'software' | 'hardware'): Promise<Browser> {
  return puppeteer.launch({
    executablePath: findBrowser(),
    args: chromeFlags({ adapter }),
    protocolTimeout: 0,
  });
}

async function hasHardwareAdapter(browser: Browser): Promise<boolean> {
  const server = await serve({});
  try {
    const page = await browser.newPage();
    await page.goto(server.url);
    const found = await page.evaluate(HAS_HARDWARE_ADAPTER);
    await page.close();
    return found === true;
  } finally {
    server.close();
  }
}

/** Starts a headless browser on a hardware adapter where there is one, and on SwiftShader where not. */
export async function launchBrowser(): Promise<Browser> {
  const browser = await launch('hardware');
  if (await hasHardwareAdapter(browser).catch(() => false)) return browser;
  await browser.close();
  return launch('software');
}
