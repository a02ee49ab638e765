// Writes the file that --out names, and loses no other.
import { constants } from 'node:fs';
import { access, lstat, mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { userPath } from '../../scripts/lib/project.ts';
import { type CommandRequest, CSV_HEADER } from './request.ts';

/** Each kind of file is known by how it begins, read as Latin-1. Another table may be someone's data, so only our own is replaced. */
const KINDS: Record<CommandRequest['format'], { name: string; start: RegExp }> = {
  png: { name: 'a PNG', start: /^\x89PNG\r\n/ },
  svg: { name: 'an SVG', start: /^(\xef\xbb\xbf)?\s*(<[?!][^>]*>\s*)*<svg[\s>/]/ },
  csv: { name: 'a table that this command wrote', start: new RegExp(`^${CSV_HEADER}\\r?\\n`) },
};

async function readStart(path: string): Promise<string> {
  const file = await open(path);
  const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(4096) }).finally(() => file.close());
  return buffer.toString('latin1', 0, bytesRead);
}

/** Checks the folder or, if it has yet to be made, the nearest one above it that exists. */
async function checkFolder(folder: string): Promise<void> {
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

/** Resolves to the path to write, with links followed; or rejects if writing it would fail or lose anything. */
export async function checkOutput(given: string, format: CommandRequest['format']): Promise<string> {
  const namesNoFile = given === '-' || /(^|[\\/])\.{0,2}$/.test(given);
  if (namesNoFile) {
    throw new Error(`--out is "${given}". Give it the name of a file.`);
  }
  const path = await realpath(userPath(given)).catch(() => userPath(given));
  const found = await lstat(path).catch(() => undefined);
  if (found && !found.isFile()) {
    const what = found.isDirectory() ? 'a folder' : 'not an ordinary file';
    throw new Error(`${given} is ${what}. Give --out the name of a file.`);
  }
  const kind = KINDS[format];
  if (found?.size && !kind.start.test(await readStart(path))) {
    throw new Error(
      `${given} exists and is not ${kind.name}, so it is left alone. Give --out another name, or remove it.`,
    );
  }
  await checkFolder(dirname(path));
  return path;
}

/** Writes the pieces that `next` gives, until it gives null. The file takes its name only once it is whole. */
export async function save(
  path: string,
  format: CommandRequest['format'],
  next: () => Promise<string | null>,
): Promise<void> {
  let piece = await next();
  await mkdir(dirname(path), { recursive: true });
  const partial = join(dirname(path), `.clipspace-${process.pid}.partial`);
  const file = await open(partial, 'w');
  try {
    while (piece !== null) {
      await file.appendFile(piece, format === 'png' ? 'base64' : 'utf8');
      piece = await next();
    }
    await file.close();
    // Something may have taken the name meanwhile.
    await rename(partial, await checkOutput(path, format));
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}
