// Imports `file.ts?wasm` as the base64 of the WebAssembly that AssemblyScript compiles from it.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

export function assembly(): Plugin {
  return {
    name: 'clipspace:assembly',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith('.ts?wasm')) return;
      const path = id.slice(0, -'?wasm'.length);
      this.addWatchFile(path);
      const { compileString } = await import('assemblyscript/asc');
      const options = { optimizeLevel: 3, runtime: 'stub', enable: ['simd'], noAssert: true };
      const { binary, stderr } = await compileString(readFileSync(path, 'utf8'), options);
      if (!binary) return this.error(stderr.toString());
      return `export default '${Buffer.from(binary).toString('base64')}';`;
    },
  };
}
