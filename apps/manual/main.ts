// The Markdown pages and the examples' sources, for a site that has no repository to link to. ?page= names one.
import markdown from 'markdown-it';
import { headingAnchors } from './anchors.ts';

const FILES = import.meta.glob<string>(
  ['/README.md', '/docs/*.md', '/examples/**/*.{md,ts,js}', '!**/node_modules/**'],
  {
    query: '?raw',
    import: 'default',
  },
);

const picture = new URL('../../docs/explorer.png', import.meta.url).href;
const wanted = `/${new URLSearchParams(location.search).get('page')}`;
const page = wanted in FILES ? wanted : '/README.md';
const [text, main] = [await FILES[page](), document.querySelector('main')!];
main.innerHTML = markdown({ html: true }).render(
  page.endsWith('.md') ? text.replace('docs/explorer.png', picture) : `# ${page.slice(1)}\n~~~~\n${text}~~~~`,
);

const headings = [...main.querySelectorAll('h1, h2, h3, h4')];
headingAnchors(headings.map(({ textContent }) => textContent)).forEach((id, i) => (headings[i].id = id));
for (const link of main.querySelectorAll<HTMLAnchorElement>('a[href]:not([href^=http])')) {
  const { pathname, hash } = new URL(link.getAttribute('href')!, `file://${page}`);
  if (pathname in FILES) link.href = `?page=${pathname.slice(1)}${hash}`;
  else link.replaceWith(...link.childNodes);
}
document.getElementById(location.hash.slice(1))?.scrollIntoView();
