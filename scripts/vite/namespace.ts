// Readies WGSL to stand beside a stranger's.
import { parseDeclarations, reachedFrom } from '../../src/capture/source.ts';

function prefixed(name: string): string {
  if (/^[A-Z_]+$/.test(name)) return `CLIPSPACE_${name}`;
  return `${/^[A-Z]/.test(name) ? 'C' : 'c'}lipspace${name[0].toUpperCase()}${name.slice(1)}`;
}

/** The paragraphs of `code` that `root` needs, comments and all, with a prefix on every name of module scope. */
export function namespaced(code: string, root: string): string {
  const declarations = parseDeclarations(code);
  const [declared, used] = [declarations, reachedFrom(root, declarations)].map(
    (list) => new Set(list.map(({ name }) => name)),
  );
  const paragraphs = code
    .split(/\n\n+(?=\S)/)
    .filter((text) => parseDeclarations(text).some(({ name }) => used.has(name)));
  const renamed = paragraphs
    .join('\n\n')
    .replace(/\/\/.*|(?<![.\w])[a-z]\w*\b(?!:)/gi, (word) => (declared.has(word) ? prefixed(word) : word));
  return `\n${renamed}`;
}
