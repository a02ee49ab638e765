import puppeteer from 'puppeteer-core';
import { createServer } from 'vite';

/** Runs a module of this folder in headless Chrome, and resolves to its default export. */
export async function inChrome(path) {
  const browser = await puppeteer.launch({
    ...(process.env.CHROME_PATH ? { executablePath: process.env.CHROME_PATH } : { channel: 'chrome' }),
    // Chrome's software adapter, so that every machine gives the same answer. Root can have no sandbox.
    args: [
      '--enable-unsafe-webgpu',
      '--enable-features=Vulkan',
      '--use-vulkan=swiftshader',
      '--use-angle=swiftshader',
      '--use-webgpu-adapter=swiftshader',
      '--disable-background-networking',
      '--disable-component-update',
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ],
  });
  const server = await createServer({ optimizeDeps: { noDiscovery: true }, server: { host: '127.0.0.1' } });
  try {
    const page = await browser.newPage();
    const { resolvedUrls } = await server.listen();
    // Any file will do as a page, for its origin.
    await page.goto(`${resolvedUrls.local[0]}package.json`);
    return await page.evaluate(async (path) => (await import(path)).default, path);
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}
