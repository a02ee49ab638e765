// Writes the file that --out names, and loses no other.
import { lstat, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { checkFolder, followLinks, writeWhole } from './files.ts';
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

/** Resolves to the path to write, with links followed; or rejects if writing it would fail or lose anything. */
export async function checkOutput(given: string, format: CommandRequest['format']): Promise<string> {
  const namesNoFile = given === '-' || /(^|[\\/])\.{0,2}$/.test(given);
  if (namesNoFile) {
    throw new Error(`--out is "${given}". Give it the name of a file.`);
  }
  const path = await followLinks(given);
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
  await writeWhole(path, async (append) => {
    while (piece !== null) {
      append(format === 'png' ? Buffer.from(piece, 'base64') : piece);
      piece = await next();
    }
    // Something may have taken the name meanwhile.
    await checkOutput(path, format);
  });
}
