// The demo and the examples, served as `npm run demo` serves them.
import { PNG } from 'pngjs';
import { createServer } from 'vite';
import { launchBrowser } from '../../scripts/lib/browser.ts';

/** Sites that are open at the same time need different names, since each has a cache. */
export async function openSite(name) {
  const server = await createServer({
    logLevel: 'error',
    cacheDir: `node_modules/.vite/${name}`,
    server: { host: '127.0.0.1', port: 0, hmr: false, watch: null },
  });
  await server.listen();
  const browser = await launchBrowser();
  /** All that any page threw or complained of, WebGPU's validation errors among it. */
  const problems = [];
  return {
    problems,
    async open(path, viewport, beforeLoad) {
      const page = await browser.newPage();
      page.setDefaultTimeout(120_000);
      page.on('pageerror', (error) => problems.push(error.message));
      page.on('console', (message) => {
        if (message.type() === 'error' || /While (calling|encoding|validating)|invalid/i.test(message.text()))
          problems.push(message.text());
      });
      await page.setViewport(viewport);
      if (beforeLoad) await page.evaluateOnNewDocument(beforeLoad);
      await page.goto(server.resolvedUrls.local[0] + path);
      return page;
    },
    close: () => browser.close().finally(() => server.close()),
  };
}

/** What an element looks like on the screen. */
export async function pixelsOf(page, selector) {
  const { width, height, data } = PNG.sync.read(Buffer.from(await (await page.$(selector)).screenshot()));
  const where = (matches) => {
    const found = [];
    for (let i = 0; i < width * height; i++)
      if (matches(data[4 * i], data[4 * i + 1], data[4 * i + 2], i))
        found.push([i % width, Math.floor(i / width)]);
    return found;
  };
  return { width, height, data, where };
}
