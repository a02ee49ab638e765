// Shows the Markdown pages and the examples' sources, for a site that has no repository to link to. The address names
// one of them, as in ?page=docs/api.md.
import markdown from 'markdown-it';
import { headingAnchors } from './anchors.ts';

/** For each path from the repository's root, this has a function that fetches the file's text. */
const FILES = import.meta.glob<string>(
  ['/README.md', '/docs/*.md', '/examples/**/*.{md,ts,js}', '!**/node_modules/**'],
  { query: '?raw', import: 'default' },
);

/** The README's picture gets a new address when the site is built. */
const PICTURE_URL = new URL('../../docs/explorer.png', import.meta.url).href;

function findRequestedPath(): string {
  const path = `/${new URLSearchParams(location.search).get('page')}`;
  return path in FILES ? path : '/README.md';
}

/** A source file is shown as a heading and one block of code. */
async function readAsMarkdown(path: string): Promise<string> {
  const text = await FILES[path]();
  if (path.endsWith('.md')) return text.replace('docs/explorer.png', PICTURE_URL);
  return `# ${path.slice(1)}\n~~~~\n${text}~~~~`;
}

function addAnchors(main: HTMLElement): void {
  const headings = [...main.querySelectorAll('h1, h2, h3, h4')];
  const anchors = headingAnchors(headings.map((heading) => heading.textContent));
  for (const [i, heading] of headings.entries()) heading.id = anchors[i];
}

/** Points each link within the repository at the manual. A link to a file that the manual lacks becomes plain text. */
function redirectLinks(main: HTMLElement, path: string): void {
  for (const link of main.querySelectorAll<HTMLAnchorElement>('a[href]:not([href^=http])')) {
    const { pathname, hash } = new URL(link.getAttribute('href')!, `file://${path}`);
    if (pathname in FILES) link.href = `?page=${pathname.slice(1)}${hash}`;
    else link.replaceWith(...link.childNodes);
  }
}

const path = findRequestedPath();
const main = document.querySelector('main')!;
main.innerHTML = markdown({ html: true }).render(await readAsMarkdown(path));
addAnchors(main);
redirectLinks(main, path);
// The headings were not there when the browser looked for the one in the address.
document.getElementById(location.hash.slice(1))?.scrollIntoView();
