// Writes files so that none is ever half-written, and none of the user's is lost.
import { appendFileSync, constants, rmSync, writeFileSync } from 'node:fs';
import { access, lstat, mkdir, readFile, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { decodeText } from '../models/text.ts';
import { ensureCleanup } from './cleanup.ts';
import type { Installation } from './installation.ts';

/** No report or chart comes near this size. */
const MAX_REPORT_BYTES = 2 ** 26;

/** Makes a path absolute, and follows it if it is a link. */
export function followLinks(path: string): Promise<string> {
  return realpath(path).catch(() => resolve(path));
}

/** Checks that a folder can be written to or, if it has yet to be made, the nearest one above it that exists. */
export async function checkFolder(folder: string): Promise<void> {
  const entry = await lstat(folder).catch(() => undefined);
  const isRoot = dirname(folder) === folder;
  if (!entry && !isRoot) return checkFolder(dirname(folder));

  const target = await stat(folder).catch(() => undefined);
  if (!target?.isDirectory()) {
    throw new Error(`${folder} is not a folder, so --out cannot lead through it.`);
  }
  await access(folder, constants.W_OK).catch(() => {
    throw new Error(`${folder} cannot be written to. Give --out another place.`);
  });
}

/** Resolves to the folder for a subcommand's reports, once it is known to be usable; or to undefined, for none. */
export async function chooseFolder(
  given: string | undefined,
  { outFolder }: Installation,
  subcommand: string,
): Promise<string | undefined> {
  const usualFolder = outFolder && join(outFolder, subcommand);
  const folder = given ? resolve(given) : usualFolder;
  if (folder) await checkFolder(folder);
  else if (given === '') throw new Error('--out is empty. Give it the name of a folder.');
  return folder;
}

/**
 * Resolves to whether writing `path` replaces a file, or rejects if that file is not ours. A message calls the
 * file `kind`.
 */
export async function checkReplaceable(
  path: string,
  kind: string,
  isOurs: (text: string) => boolean,
): Promise<boolean> {
  if (!(await lstat(path).catch(() => undefined))) return false;
  const found = await stat(path).catch(() => undefined);
  if (found?.isFile() && found.size <= MAX_REPORT_BYTES) {
    if (found.size === 0 || isOurs(decodeText(await readFile(path)))) return true;
  }
  throw new Error(
    `${path} exists and is not ${kind}, so it is left alone. Give --out another folder, or remove it.`,
  );
}

/** Lets `fill` append to a file that takes the name `path` only once it is whole. */
export async function writeWhole(
  path: string,
  fill: (append: (data: string | Uint8Array) => void) => Promise<void> | void,
): Promise<void> {
  const target = await followLinks(path);
  await mkdir(dirname(target), { recursive: true });
  const partial = join(dirname(target), `.clipspace-${process.pid}.partial`);
  const removePartial = ensureCleanup(() => rmSync(partial, { force: true }));
  try {
    // These writes are synchronous, so that none can make the file again after an interrupt has removed it.
    writeFileSync(partial, '');
    await fill((data) => appendFileSync(partial, data));
    await rename(partial, target);
  } finally {
    removePartial();
  }
}

export function writeText(path: string, text: string): Promise<void> {
  return writeWhole(path, (append) => append(text));
}

export function writeJson(path: string, value: unknown): Promise<void> {
  return writeText(path, `${JSON.stringify(value, null, 2)}\n`);
}
