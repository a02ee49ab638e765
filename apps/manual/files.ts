// The repository's files that the manual holds. A path is from the repository's root, and starts with a slash.

/** For each page and each source of an example, this has a function that fetches its text. */
export const TEXTS = import.meta.glob<string>(
  [
    '/README.md',
    '/docs/**/*.md',
    '/examples/**/*.{md,ts,js,wgsl,html,css}',
    '/examples/*/package.json',
    '!**/node_modules/**',
  ],
  { query: '?raw', import: 'default' },
);

/** For each image, this has its address, which changes when the site is built. None is inlined, so each can be opened. */
export const IMAGES = import.meta.glob<string>(
  ['/{docs,examples}/**/*.{svg,png,jpg,jpeg,gif,webp,avif}', '!**/node_modules/**'],
  { query: '?url&no-inline', import: 'default', eager: true },
);

export const FRONT_PAGE = '/README.md';

/** Gives the address at which the manual shows one of `TEXTS`. */
export function pageAddress(path: string): string {
  return path === FRONT_PAGE ? './' : `?page=${path.slice(1)}`;
}
