// Shows the Markdown pages and the examples' sources, for a site that has no repository to link to. The address names
// one of them, as in ?page=docs/api.md.
import { FRONT_PAGE } from './files.ts';
import { linkNeighbours, listPages, readContents } from './navigation.ts';
import { HEADINGS, renderPage } from './page.ts';

/** On a screen as wide as this, style.css puts the contents beside the page. */
const WIDE_SCREEN = matchMedia('(min-width: 960px)');

const main = document.querySelector('main')!;
const menu = document.querySelector('details')!;

function findRequestedPath(): string {
  const name = new URLSearchParams(location.search).get('page');
  return name ? `/${name}` : FRONT_PAGE;
}

function chooseTitle(path: string): string {
  if (path === FRONT_PAGE) return 'clipspace: the manual';
  const name = main.querySelector(HEADINGS)?.textContent ?? path.slice(1);
  return `${name} · clipspace`;
}

/** The contents are always open beside a page. Over one, they are open only until a link is chosen. */
function resetMenu(): void {
  menu.open = WIDE_SCREEN.matches;
}

/** The headings were not there when the browser looked for the one in the address. */
async function scrollToAnchor(): Promise<void> {
  // An image moves all that is below it when it arrives.
  await Promise.allSettled(Array.from(main.querySelectorAll('img'), (image) => image.decode()));
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

resetMenu();
WIDE_SCREEN.onchange = resetMenu;
menu.querySelector('nav')!.onclick = resetMenu;

const path = findRequestedPath();
const [page, contents] = await Promise.all([renderPage(path), readContents()]);
main.replaceChildren(page);
document.title = chooseTitle(path);
menu.querySelector('nav')!.append(listPages(contents, path, main));
document.querySelector('#neighbours')!.append(...linkNeighbours(contents, path));
await scrollToAnchor();
main.ariaBusy = 'false';
