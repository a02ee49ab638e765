// Imports `file.ts?wasm` as the base64 of the WebAssembly that AssemblyScript compiles from it.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';
import { cached } from '../lib/cache.ts';

const OPTIONS = { optimizeLevel: 3, runtime: 'stub', enable: ['simd'], noAssert: true };

async function compile(source: string): Promise<Uint8Array> {
  const { compileString } = await import('assemblyscript/asc');
  const { binary, stderr } = await compileString(source, OPTIONS);
  if (!binary) throw new Error(stderr.toString());
  return binary;
}

export function assembly(): Plugin {
  return {
    name: 'clipspace:assembly',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith('.ts?wasm')) return;
      const path = id.slice(0, -'?wasm'.length);
      this.addWatchFile(path);
      const source = readFileSync(path, 'utf8');
      const binary = await cached('wasm', JSON.stringify([source, OPTIONS]), () => compile(source));
      return `export default '${Buffer.from(binary).toString('base64')}';`;
    },
  };
}
