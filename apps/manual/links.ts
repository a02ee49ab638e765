// A page's links and images are written for the repository. This points them at the manual's own copies.
import { IMAGES, pageAddress, TEXTS } from './files.ts';

/** This matches an address that has a scheme or a host of its own. */
const ABSOLUTE_ADDRESS = /^([a-z][a-z\d+.-]*:|\/\/)/i;

/** Finds the file and the anchor that an address means, when it is written in the page at `pagePath`. */
function resolveAddress(address: string, pagePath: string): { path: string; hash: string } {
  const { pathname, hash } = new URL(address, `file://${pagePath}`);
  return { path: decodeURIComponent(pathname), hash };
}

/** The folder of an example leads to the running example, or else to its README. */
function findServedAddress(path: string): string | undefined {
  if (path in TEXTS) return pageAddress(path);
  if (path in IMAGES) return IMAGES[path];
  const folder = path.replace(/\/?$/, '/');
  if (`${folder}index.html` in TEXTS) return `../..${folder}`;
  if (`${folder}README.md` in TEXTS) return pageAddress(`${folder}README.md`);
  return undefined;
}

/** A link to a file that the manual lacks loses its address, and so reads as plain text. */
export function redirectLinks(page: ParentNode, pagePath: string): void {
  for (const link of page.querySelectorAll('a[href]')) {
    const written = link.getAttribute('href')!;
    if (ABSOLUTE_ADDRESS.test(written) || written.startsWith('#')) continue;
    const { path, hash } = resolveAddress(written, pagePath);
    const address = findServedAddress(path);
    if (address) link.setAttribute('href', address + hash);
    else link.removeAttribute('href');
  }
}

/** An image that is not in a link already becomes a link to itself at full size. */
export function redirectImages(page: ParentNode, pagePath: string): void {
  for (const image of page.querySelectorAll('img[src]')) {
    const written = image.getAttribute('src')!;
    if (ABSOLUTE_ADDRESS.test(written)) continue;
    const { path } = resolveAddress(written, pagePath);
    if (!(path in IMAGES)) continue;
    image.setAttribute('src', IMAGES[path]);
    if (image.closest('a')) continue;

    const link = image.ownerDocument.createElement('a');
    link.href = IMAGES[path];
    link.className = path.endsWith('.svg') ? 'figure diagram' : 'figure';
    image.replaceWith(link);
    link.append(image);
  }
}
