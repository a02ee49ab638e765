import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from './project.ts';

/** What `make` gives, kept on disk until `key` changes or the dependencies are installed again. */
export async function cached(
  extension: string,
  key: string,
  make: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const folder = join(ROOT, 'node_modules/.cache/clipspace');
  const file = join(folder, `${createHash('sha256').update(key).digest('hex')}.${extension}`);
  return readFile(file).catch(async () => {
    const bytes = await make();
    await mkdir(folder, { recursive: true });
    await writeFile(`${file}.${process.pid}`, bytes);
    await rename(`${file}.${process.pid}`, file);
    return bytes;
  });
}
