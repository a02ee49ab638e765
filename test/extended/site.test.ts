import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../../scripts/lib/browser.ts';
import { ROOT } from '../../scripts/lib/project.ts';
import { serve } from '../../apps/command/server.ts';
import { succeed } from '../support/commands.ts';
import { expectSoundSite } from '../support/crawl.ts';

test('the static site works from a subfolder, has no broken link or image, and runs the benchmark in its page', async () => {
  succeed(ROOT, process.execPath, ['scripts/run.js', 'site']);
  const folder = join(ROOT, 'out/site');
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name));
  const routes = files.map((file) => [
    `/a/b/${relative(folder, file).replaceAll('\\', '/').replace('index.html', '')}`,
    readFileSync(file),
  ]);
  const [browser, server] = [await launchBrowser(), await serve(Object.fromEntries(routes))];
  onTestFinished(() => browser.close().finally(server.close));
  const [page, problems] = [await browser.newPage(), []];
  page.setDefaultTimeout(120_000);
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('response', (response) => response.status() === 404 && problems.push(response.url()));

  await page.goto(`${server.url}a/b/`);
  await page.waitForFunction("/^triangle/.test(document.querySelector('#hit span').textContent)");
  await page.setViewport({ width: 390, height: 844 });
  await page.click('#benchmark');
  await page.waitForSelector('#results:not([hidden])');
  expect(await page.$eval('#results pre', ({ textContent }) => textContent)).toMatch(
    /fused[^]*three.js TSL[^]*ordered cull[^]*transformCpu/,
  );
  expect(await page.$eval('#results img', (image) => image.decode().then(() => image.naturalWidth))).toBe(
    760,
  );
  // On a phone the whole chart is brought into sight, and nothing lies over it however the page is scrolled.
  expect(await (await page.$('#results img')).isIntersectingViewport({ threshold: 0.99 })).toBe(true);
  const overChart = await page.$eval('#results img', (chart) =>
    ['start', 'center', 'end'].flatMap((block) => {
      chart.scrollIntoView({ block });
      const { left, top, bottom } = chart.getBoundingClientRect();
      return [top + 10, bottom - 10].map((y) => document.elementFromPoint(left + 10, y).tagName);
    }),
  );
  expect(new Set(overChart)).toEqual(new Set(['IMG']));
  await page.setViewport({ width: 1280, height: 800 });

  await Promise.all([page.waitForNavigation(), page.click('a[href*=labels]')]);
  await page.waitForSelector('canvas');

  await page.goBack();
  await Promise.all([page.waitForNavigation(), page.click('a[href*=manual]')]);
  await page.waitForSelector('main[aria-busy=false]');
  await Promise.all([page.waitForNavigation(), page.click('a[href$="picking.md#in-a-region"]')]);
  await page.waitForSelector('main[aria-busy=false]');
  expect(await (await page.$('#in-a-region')).isIntersectingViewport()).toBe(true);

  await page.goto(`${server.url}a/b/`);
  await Promise.all([page.waitForNavigation(), page.click('a[href*=report]')]);
  await page.waitForSelector('#check .start:enabled');
  expect(await page.$$eval('a', (links) => links.map(({ pathname }) => pathname))).toEqual([
    '/a/b/',
    '/a/b/apps/manual/',
  ]);

  await expectSoundSite(page, `${server.url}a/b/`);
  expect(problems).toEqual([]);
});
