// npm run site: the explorer, the examples, the manual and the page of reports as static files, which work from any
// folder of any web server.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { main, ROOT } from './lib/project.ts';

await main(async () => {
  const outDir = join(ROOT, 'out/site');
  const examples = readdirSync(join(ROOT, 'examples')).map((name) => join(ROOT, 'examples', name));
  const folders = [ROOT, join(ROOT, 'apps/manual'), join(ROOT, 'apps/report'), ...examples];
  const input = folders.map((folder) => join(folder, 'index.html')).filter(existsSync);
  await build({
    base: './',
    logLevel: 'error',
    worker: { format: 'es' },
    build: { outDir, rolldownOptions: { input } },
  });
  console.log(`Wrote ${outDir}. WebGPU needs it served over https, or from localhost.`);
});
