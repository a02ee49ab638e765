// Shortens the names in the library's shaders. They ship as strings, which no user's bundler can minify, and so long
// names in the source would otherwise cost every page that creates an engine.
import { parseDeclarations } from '../../src/capture/source.ts';

/** A name may not follow a digit, so the suffix of `1u` and the digits of `0xff` are left out. */
const NAME = /\b[a-z_]\w*/gi;
/** This matches the name of a value, a parameter or a field, where it is declared. */
const DECLARED_VALUE = /(?<=\b(?:const|let|var) )\w+|\w+(?=:)/g;
const CALLED_NAME = /\w+(?=\()/g;
/** These are the attributes of a parameter, and the address space and access mode of a variable. */
const WGSL_OWN_WORDS = /@builtin\(\w+\)|\bvar<[^>]*>/g;
/** Swizzles are as long as this, and little is gained by shortening such a name. */
const SHORT_ENOUGH = 4;

function findAll(text: string, pattern: RegExp): string[] {
  return text.match(pattern) ?? [];
}

/** Finds the names that the code declares, and that mean nothing to the engine or to WGSL itself. */
function findPrivateNames(code: string): Set<string> {
  const declarations = parseDeclarations(code);
  const moduleNames = new Set(declarations.map(({ name }) => name));
  const names = new Set([...moduleNames, ...findAll(code, DECLARED_VALUE)]);

  // The engine refers by name to entry points, bindings and overrides.
  for (const { name, keyword, text } of declarations) {
    if (keyword === 'override' || /@compute|@binding/.test(text)) names.delete(name);
  }
  // A local may have the name of a built-in function, such as `distance`, that is called elsewhere.
  for (const name of findAll(code, CALLED_NAME)) {
    if (!moduleNames.has(name)) names.delete(name);
  }
  for (const name of findAll(findAll(code, WGSL_OWN_WORDS).join(), NAME)) names.delete(name);
  return names;
}

/** Yields A to Z, and then Aa, Ab and so on. WGSL reserves none of them. */
function* generateNames(): Generator<string> {
  const capitals = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
  yield* capitals;
  for (const first of capitals) {
    for (const second of capitals.toLowerCase() + capitals) yield first + second;
  }
}

/**
 * Takes the code of every shader file, without comments, and returns a function that shortens the names in any one.
 * A name gets the same short form in every file, since files include one another.
 */
export function createNameShortener(allCode: string): (code: string) => string {
  const uses = new Map<string, number>();
  for (const name of findAll(allCode, NAME)) uses.set(name, (uses.get(name) ?? 0) + 1);

  const longNames = [...findPrivateNames(allCode)].filter((name) => name.length > SHORT_ENOUGH);
  longNames.sort((a, b) => uses.get(b)! - uses.get(a)!);
  const freeNames = [...generateNames()].filter((name) => !uses.has(name));
  // Should the short names run out, the rarest long ones stay as they are.
  const shortNames = new Map(longNames.map((name, i) => [name, freeNames[i]]));

  return (code) => code.replace(NAME, (name) => shortNames.get(name) ?? name);
}
