// Follows every link of the site from the explorer, as a reader could, and says what is broken.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../../scripts/lib/project.ts';

/** Runs in a page of the manual. */
function describeManualPage() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    title: document.title,
    ids: all('[id]').map(({ id }) => id),
    links: all('a[href]').map(({ href }) => href),
    faults: [
      ...all('img')
        .filter((image) => image.src.startsWith(location.origin) && image.naturalWidth === 0)
        .map((image) => `the image ${image.getAttribute('src')} does not load`),
      ...all('a:not([href], [id], [name])').map((link) => `the link "${link.textContent}" has no address`),
      ...(document.title.startsWith('No such page') ? ['there is no such page'] : []),
      ...(document.documentElement.scrollWidth > innerWidth ? ['it is wider than the screen'] : []),
    ],
  };
}

/** Runs in any page. It fetches an image or another page, and runs none of its scripts. */
async function describeFile(address) {
  const response = await fetch(address);
  if (!response.ok) return { ids: [], links: [], faults: [`its status is ${response.status}`] };
  if (!response.headers.get('Content-Type').includes('html')) return { ids: [], links: [], faults: [] };
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  const all = (selector) => [...page.querySelectorAll(selector)];
  return {
    title: page.title,
    ids: all('[id]').map(({ id }) => id),
    links: all('a[href]').map((link) => new URL(link.getAttribute('href'), address).href),
    faults: [],
  };
}

/** `page` is a tab on the site, and `root` is the explorer's address. Links to other sites are not followed. */
export async function expectSoundSite(page, root) {
  const manual = `${root}apps/manual/`;
  const visited = new Map();
  const faults = [];

  async function visit(address) {
    if (!address.startsWith(manual)) return page.evaluate(describeFile, address);
    await page.goto(address);
    await page.waitForSelector('main[aria-busy=false]');
    return page.evaluate(describeManualPage);
  }

  // Each link has the page on which it was first found. The loop also meets those that it adds.
  const links = new Map([[root, 'the start']]);
  for (const [link, source] of links) {
    const [address, anchor] = link.split('#');
    if (!visited.has(address)) {
      const found = await visit(address);
      visited.set(address, found);
      faults.push(...found.faults.map((fault) => `${address}, from ${source}: ${fault}`));
      for (const next of found.links)
        if (next.startsWith(new URL(root).origin) && !links.has(next)) links.set(next, address);
    }
    if (anchor && !visited.get(address).ids.includes(anchor))
      faults.push(`${link}, from ${source}: no anchor`);
  }
  expect(faults).toEqual([]);

  // Vite answers an unknown address with the explorer, so this finds those too.
  const titled = [...visited].filter(([, { title }]) => title !== undefined);
  const titles = titled.map(([, { title }]) => title);
  expect(titled.filter(([, { title }], i) => !title || titles.indexOf(title) < i).map(([at]) => at)).toEqual(
    [],
  );

  const pages = readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `${manual}?page=docs/${name}`);
  const examples = readdirSync(join(ROOT, 'examples'))
    .filter((name) => existsSync(join(ROOT, 'examples', name, 'index.html')))
    .map((name) => `${root}examples/${name}/`);
  expect([...pages, ...examples].filter((address) => !visited.has(address))).toEqual([]);
}
