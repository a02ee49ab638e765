// Turns one of the manual's files into the content of a page.
import markdown from 'markdown-it';
import { headingAnchors } from './anchors.ts';
import { TEXTS } from './files.ts';
import { highlight } from './highlight.ts';
import { redirectImages, redirectLinks } from './links.ts';

export const HEADINGS = 'h1, h2, h3, h4, h5, h6';

/** No source has a run of tildes as long as this, which would end its block early. */
const FENCE = '~'.repeat(16);

const MISSING_PAGE =
  '# No such page\n\nThe manual has no page at this address. [Its contents](/README.md#manual) list those that it has.';

/** A source file is shown as a heading and one block of code. */
async function readAsMarkdown(path: string): Promise<string> {
  const text = await TEXTS[path]();
  if (path.endsWith('.md')) return text;
  const language = path.split('.').at(-1);
  return `# \`${path.slice(1)}\`\n${FENCE}${language}\n${text.trimEnd()}\n${FENCE}`;
}

function addAnchors(page: ParentNode): void {
  const headings = [...page.querySelectorAll(HEADINGS)];
  const anchors = headingAnchors(headings.map((heading) => heading.textContent));
  for (const [i, heading] of headings.entries()) heading.id = anchors[i];
}

/** Puts each table in a box of its own, which scrolls where the screen is too narrow. */
function boxTables(page: ParentNode): void {
  for (const table of page.querySelectorAll('table')) {
    const box = table.ownerDocument.createElement('div');
    box.className = 'table';
    table.replaceWith(box);
    box.append(table);
  }
}

/** Renders the file at `path`, or a page that says that there is none. */
export async function renderPage(path: string): Promise<DocumentFragment> {
  const exists = path in TEXTS;
  const text = exists ? await readAsMarkdown(path) : MISSING_PAGE;
  // A template fetches nothing, so no image is asked for at its address in the repository.
  const template = document.createElement('template');
  template.innerHTML = markdown({ html: true, highlight }).render(text);

  const page = template.content;
  addAnchors(page);
  boxTables(page);
  redirectLinks(page, path);
  redirectImages(page, path);
  return page;
}
