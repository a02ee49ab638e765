// npm run build: a module for each entry point, the chunks that they share, their declarations, and the command.
import { join } from 'node:path';
import { build } from 'vite';
import { extractApi } from './lib/api.ts';
import { buildCommand } from './lib/command.ts';
import { ENTRIES } from './lib/entries.ts';
import { main, ROOT } from './lib/project.ts';

await main(async () => {
  const sources = ENTRIES.map(({ name, folder }) => [name, join(ROOT, 'src', folder, 'index.ts')]);
  await build({
    logLevel: 'warn',
    build: {
      lib: { entry: Object.fromEntries(sources), formats: ['es'] },
      // Users' bundlers minify. Until then, a stack trace should be readable.
      minify: false,
      rolldownOptions: {
        external: [/^wgsl_reflect/, 'three'],
        output: { chunkFileNames: 'shared/[name].js', minifyInternalExports: false },
      },
    },
  });
  extractApi();
  await buildCommand();
});
