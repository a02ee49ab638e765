// Writes the file that --out names, and loses no other.
import { constants } from 'node:fs';
import { access, lstat, mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { userPath } from '../../scripts/lib/project.ts';
import { CSV_HEADER, type Order } from './order.ts';

/** How each kind begins, read as Latin-1. Any other table may be someone's data, so only our own is replaced. */
const KINDS: Record<Order['format'], [name: string, start: RegExp]> = {
  png: ['a PNG', /^\x89PNG\r\n/],
  svg: ['an SVG', /^(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg[\s>/]/],
  csv: ['a table that this command wrote', new RegExp(`^${CSV_HEADER}\\r?\\n`)],
};

async function headOf(path: string): Promise<string> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(4096) }).finally(() => file.close());
  return buffer.toString('latin1', 0, bytesRead);
}

async function checkFolder(folder: string): Promise<void> {
  if (!(await lstat(folder).catch(() => undefined)) && dirname(folder) !== folder)
    return checkFolder(dirname(folder));
  if (!(await stat(folder).catch(() => undefined))?.isDirectory())
    throw new Error(`${folder} is not a folder, so --out cannot lead through it.`);
  await access(folder, constants.W_OK).catch(() =>
    Promise.reject(new Error(`${folder} cannot be written to. Give --out another place.`)),
  );
}

/** Resolves to the path to write, with links followed; or rejects if writing it would fail or lose anything. */
export async function checkOutput(given: string, format: Order['format']): Promise<string> {
  if (/^-?$|(^|[\\/])\.{0,2}$/.test(given))
    throw new Error(`--out is "${given}". Give it the name of a file.`);
  const path = await realpath(userPath(given)).catch(() => userPath(given));
  const [found, [kind, start]] = [await lstat(path).catch(() => undefined), KINDS[format]];
  if (found && !found.isFile())
    throw new Error(
      `${given} is ${found.isDirectory() ? 'a folder' : 'not an ordinary file'}. Give --out the name of a file.`,
    );
  if (found?.size && !start.test(await headOf(path)))
    throw new Error(
      `${given} exists and is not ${kind}, so it is left alone. Give --out another name, or remove it.`,
    );
  await checkFolder(dirname(path));
  return path;
}

/** `next` gives null at the end. The file takes its name only once it is whole. */
export async function save(
  path: string,
  format: Order['format'],
  next: () => Promise<string | null>,
): Promise<void> {
  let piece = await next();
  await mkdir(dirname(path), { recursive: true });
  const partial = join(dirname(path), `.clipspace-${process.pid}.partial`);
  const file = await open(partial, 'w');
  try {
    for (; piece !== null; piece = await next())
      await file.appendFile(piece, format === 'png' ? 'base64' : 'utf8');
    await file.close();
    // Something may have taken the name meanwhile.
    await rename(partial, await checkOutput(path, format));
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}
