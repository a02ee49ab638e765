import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { assembly } from './scripts/vite/assembly.ts';
import { wgsl } from './scripts/vite/wgsl.ts';

const entry = fileURLToPath(new URL('src/index.ts', import.meta.url));

export default defineConfig({
  plugins: [wgsl(), assembly()],
  // The demo, the examples and the benchmark import the library as its users do.
  resolve: {
    alias: [{ find: /^clipspace(\/\w+)?$/, replacement: entry.replace(/.index.ts$/, '$$1/index.ts') }],
  },
  optimizeDeps: { entries: ['index.html', 'examples/*/index.html', 'demo/model-worker.ts'] },
  build: {
    lib: { entry, formats: ['es'], fileName: 'index' },
    target: 'es2022',
    // Users' bundlers minify. Until then, a stack trace should be readable.
    minify: false,
  },
  test: {
    include: ['test/*.test.ts'],
    // A software adapter uses every core, and compiles each kernel on first use.
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
