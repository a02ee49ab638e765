// The manual, as `npm run demo` serves it. site.test.ts follows the same links in the static build.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, expect, test } from 'vitest';
import { ROOT } from '../../scripts/lib/project.ts';
import { expectSoundSite } from '../support/crawl.ts';
import { openSite } from '../support/site.ts';

const site = await openSite('manual');
afterAll(site.close);
afterEach(() => expect(site.problems.splice(0)).toEqual([]));

const page = await site.open('apps/manual/', { width: 390, height: 844 });
const manual = page.url();
const shown = () => page.waitForSelector('main[aria-busy=false]');
const open = (query) => page.goto(manual + query).then(shown);

test('every image loads, every link leads somewhere, and every page has its own title and fits a phone', () =>
  expectSoundSite(page, new URL('../..', manual).href));

test('on a phone the contents lead to another page, and to a heading that the bar does not cover', async () => {
  await open('?page=docs/conventions.md');
  await page.click('summary');
  await Promise.all([page.waitForNavigation(), page.click('header a[href$="commands.md"]')]).then(shown);
  expect(await page.title()).toBe('The command and the explorer · clipspace');

  await page.click('summary');
  await page.click('header a[href="#model-files"]');
  const idAtHeading = await page.$eval('#model-files', (heading) => {
    const { x, y } = heading.getBoundingClientRect();
    return document.elementFromPoint(x + 2, y + 2).id;
  });
  expect(idAtHeading).toBe('model-files');
});

test("an example's source is shown letter for letter, with its keywords marked", async () => {
  const path = 'examples/parity/shader.test.js';
  await open(`?page=${path}`);
  expect(await page.$eval('pre', (block) => block.textContent)).toBe(readFileSync(join(ROOT, path), 'utf8'));
  expect(await page.$eval('pre .hljs-keyword', (word) => word.textContent)).toBe('import');
});

test('an address that names no page says so', async () => {
  await open('?page=docs/none.md');
  expect(await page.title()).toBe('No such page · clipspace');
});
