// npm run docs: the pages that are generated from the source. With --check, it fails if they are out of date.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { extractApi } from './lib/api.ts';
import { main, ROOT, runTool } from './lib/project.ts';

await main(async () => {
  extractApi();
  runTool('typedoc', ['--options', 'scripts/typedoc.json']);
  for (const [made, kept] of [
    ['out/clipspace.api.md', 'docs/api-report.md'],
    ['out/typedoc/api.md', 'docs/api.md'],
  ]) {
    const text = await readFile(join(ROOT, made), 'utf8');
    if (!process.argv.includes('--check')) await writeFile(join(ROOT, kept), text);
    else if (text !== (await readFile(join(ROOT, kept), 'utf8')))
      throw new Error(`${kept} is out of date. Run npm run docs.`);
  }
});
