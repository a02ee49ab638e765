// Imports `file.ts?wasm` as the base64 of the WebAssembly that AssemblyScript compiles from it and from the other
// files of its folder. The module exports whatever any of them does.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plugin } from 'vite';
import { cached } from '../lib/cache.ts';

const OPTIONS = { optimizeLevel: 3, runtime: 'stub', enable: ['simd'], noAssert: true };

async function compile(sources: Record<string, string>): Promise<Uint8Array> {
  const { compileString } = await import('assemblyscript/asc');
  const { binary, stderr } = await compileString(sources, OPTIONS);
  if (!binary) throw new Error(stderr.toString());
  return binary;
}

export function assembly(): Plugin {
  return {
    name: 'clipspace:assembly',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith('.ts?wasm')) return;
      const folder = dirname(id);
      const sources: Record<string, string> = {};
      for (const name of readdirSync(folder).sort()) {
        if (!name.endsWith('.ts')) continue;
        const path = join(folder, name);
        this.addWatchFile(path);
        sources[name] = readFileSync(path, 'utf8');
      }
      const binary = await cached('wasm', JSON.stringify([sources, OPTIONS]), () => compile(sources));
      return `export default '${Buffer.from(binary).toString('base64')}';`;
    },
  };
}
