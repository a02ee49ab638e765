// npm run build: a module for each entry point, and their declarations.
import { join } from 'node:path';
import { build } from 'vite';
import { extractApi } from './lib/api.ts';
import { ENTRIES } from './lib/entries.ts';
import { main, ROOT } from './lib/project.ts';

await main(async () => {
  await build({ logLevel: 'warn' });
  // Each is built alone, so that the main module stays one file. They take from it its error class, for `instanceof`,
  // and the CPU paths, so that a bundle has one copy.
  for (const name of ENTRIES) {
    await build({
      logLevel: 'warn',
      plugins: [
        {
          name: 'from-the-main-module',
          enforce: 'pre',
          resolveId: (id) =>
            /\/(error-class|cpu\/fast|cpu\/job)\.ts$/.test(id)
              ? { id: './index.js', external: 'absolute' }
              : null,
        },
      ],
      build: {
        emptyOutDir: false,
        lib: { entry: join(ROOT, `src/${name}/index.ts`), formats: ['es'], fileName: name },
        rolldownOptions: { external: /^wgsl_reflect/ },
      },
    });
  }
  extractApi();
});
