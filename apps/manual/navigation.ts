// The ways from one page to the others: the list of contents, and the links to the pages before and after.
import { FRONT_PAGE, pageAddress, TEXTS } from './files.ts';

export interface ContentsEntry {
  path: string;
  name: string;
}

/** This matches a row of a table that starts with a link to a whole page. */
const CONTENTS_ROW = /^\| \[(.+?)\]\((docs\/[^)#]+)\)/gm;

/** Lists the pages in the order of the README's table of them, which is the only list that is kept. */
export async function readContents(): Promise<ContentsEntry[]> {
  const readme = await TEXTS[FRONT_PAGE]();
  const section = readme.slice(readme.search(/^## Manual/m));
  const pages = Array.from(section.matchAll(CONTENTS_ROW), ([, name, path]) => ({ path: `/${path}`, name }));
  return [{ path: FRONT_PAGE, name: 'Overview' }, ...pages];
}

function createLink(address: string, text: string): HTMLAnchorElement {
  const link = document.createElement('a');
  link.href = address;
  link.textContent = text;
  return link;
}

function createList(items: Node[][]): HTMLElement {
  const list = document.createElement('ul');
  for (const children of items) list.appendChild(document.createElement('li')).append(...children);
  return list;
}

function listSections(page: ParentNode): HTMLElement {
  const headings = [...page.querySelectorAll('h2')];
  return createList(headings.map(({ id, textContent }) => [createLink(`#${id}`, textContent)]));
}

/** Lists every page, and the sections of the one that is shown. */
export function listPages(contents: ContentsEntry[], shownPath: string, shown: ParentNode): HTMLElement {
  const items = contents.map(({ path, name }) => {
    const link = createLink(pageAddress(path), name);
    if (path !== shownPath) return [link];
    link.ariaCurrent = 'page';
    return [link, listSections(shown)];
  });
  return createList(items);
}

/** A page that is not in the contents has no neighbours. */
export function linkNeighbours(contents: ContentsEntry[], shownPath: string): HTMLElement[] {
  const place = contents.findIndex(({ path }) => path === shownPath);
  if (place < 0) return [];
  const neighbours = { prev: contents[place - 1], next: contents[place + 1] };
  return Object.entries(neighbours)
    .filter(([, entry]) => entry !== undefined)
    .map(([rel, { path, name }]) => Object.assign(createLink(pageAddress(path), name), { rel }));
}
