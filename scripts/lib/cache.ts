// Keeps on disk what is slow to make: the parsed dragon, and the compiled WebAssembly.
import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from './project.ts';

/** Resolves to what `make` gives, which is kept on disk until `key` changes or the dependencies are installed again. */
export async function cached(
  extension: string,
  key: string,
  make: () => Promise<Uint8Array>,
): Promise<Uint8Array> {
  const folder = join(ROOT, 'node_modules/.cache/clipspace');
  const hash = createHash('sha256').update(key).digest('hex');
  const file = join(folder, `${hash}.${extension}`);
  return readFile(file).catch(async () => {
    const bytes = await make();
    await mkdir(folder, { recursive: true });
    // Another process may be reading the cache, so the file takes its name only once it is whole.
    const partial = `${file}.${process.pid}`;
    await writeFile(partial, bytes);
    await rename(partial, file);
    return bytes;
  });
}
