// Readies the WGSL of clipspace/wgsl to stand beside a user's own, with no name in common.
import { parseDeclarations, reachedFrom } from '../../src/capture/source.ts';

/** This matches a whole comment, or else a name that is neither read as a field nor declared with a type. */
const COMMENT_OR_NAME = /\/\/.*|(?<![.\w])[a-z]\w*\b(?!:)/gi;

/** Adds the prefix in the name's own case: CLIPSPACE_LEFT, ClipspaceView and clipspaceProject. */
function addPrefix(name: string): string {
  if (/^[A-Z_]+$/.test(name)) return `CLIPSPACE_${name}`;
  if (/^[A-Z]/.test(name)) return `Clipspace${name}`;
  return `clipspace${name[0].toUpperCase()}${name.slice(1)}`;
}

/** The paragraphs of `code` that `root` needs, comments and all, with a prefix on every name of module scope. */
export function namespaced(code: string, root: string): string {
  const declarations = parseDeclarations(code);
  const declared = new Set(declarations.map(({ name }) => name));
  const used = new Set(reachedFrom(root, declarations).map(({ name }) => name));

  const paragraphs = code.split(/\n\n+(?=\S)/);
  const needed = paragraphs.filter((text) => parseDeclarations(text).some(({ name }) => used.has(name)));
  const renamed = needed
    .join('\n\n')
    .replace(COMMENT_OR_NAME, (word) => (declared.has(word) ? addPrefix(word) : word));
  return `\n${renamed}`;
}
