// Finds out whether a path is one of the files that a model is made of, so that the command never replaces one.
import { readFile, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodePath } from '../models/gltf-file.ts';
import { MAX_BYTES } from '../models/limits.ts';
import { readWords } from '../models/text.ts';

const TEXTURE_KEYWORD = /^(map_\w+|bump|disp|decal|refl|norm)$/i;
/** A texture's name is looked for in this many words at the end of its statement. */
const MAX_NAME_WORDS = 32;

/** Tells whether two paths lead to one file, by whatever spelling or link. */
export async function isSameFile(a: string, b: string): Promise<boolean> {
  const [first, second] = await Promise.all(
    [a, b].map((path) => stat(path, { bigint: true }).catch(() => undefined)),
  );
  if (!first || !second) return false;
  // Some file systems give every file the number 0.
  if (first.ino === 0n) return (await realpath(a)) === (await realpath(b));
  return first.dev === second.dev && first.ino === second.ino;
}

function listSpellings(name: string): string[] {
  const spellings = [
    name,
    name.replaceAll('\\', '/'),
    decodePath(name),
    decodePath(name.replace(/[?#].*/, '')),
  ];
  try {
    return [...spellings, fileURLToPath(name)];
  } catch {
    return spellings;
  }
}

/** Lists every path that some program could take the names in a file to mean. */
async function listPaths(owner: string, names: string[]): Promise<Set<string>> {
  const folders = [dirname(owner), dirname(await realpath(owner))];
  const paths = new Set<string>();
  for (const spelling of names.flatMap(listSpellings)) {
    for (const folder of folders) {
      paths.add(resolve(folder, spelling));
      // After a link, the system takes ".." to another folder than `resolve` does.
      if (!isAbsolute(spelling)) paths.add(folder + sep + spelling);
    }
  }
  return paths;
}

/** Lists the textures of a material library. Options come before a name, which may have blanks in it. */
async function readTextureNames(library: string): Promise<string[]> {
  const found = await stat(library).catch(() => undefined);
  if (!found?.isFile() || found.size > MAX_BYTES) return [];
  const bytes = await readFile(library).catch(() => new Uint8Array());
  const names: string[] = [];
  for (const { words } of readWords(bytes)) {
    if (!TEXTURE_KEYWORD.test(words[0])) continue;
    const comment = words.findIndex((word) => word.startsWith('#'));
    const tail = words.slice(1, comment > 1 ? comment : undefined).slice(-MAX_NAME_WORDS);
    for (const start of tail.keys()) names.push(tail.slice(start).join(' '));
  }
  return names;
}

/** Tells whether `target` is among the files that a model names, or the textures of its material libraries. */
export async function isNamedByModel(target: string, modelPath: string, names: string[]): Promise<boolean> {
  const paths = await listPaths(modelPath, names);
  for (const library of [...paths].filter((path) => /\.mtl$/i.test(path))) {
    const textures = await readTextureNames(library);
    if (textures.length === 0) continue;
    for (const owner of [library, modelPath]) {
      for (const path of await listPaths(owner, textures)) paths.add(path);
    }
  }
  for (const path of paths) {
    if (await isSameFile(path, target)) return true;
  }
  return false;
}
