// npm run docs: the pages that are generated from the source. With --check, it fails if they are out of date.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { extractApi } from './lib/api.ts';
import { ENTRIES } from './lib/entries.ts';
import { main, ROOT, runTool } from './lib/project.ts';

await main(async () => {
  extractApi();
  runTool('typedoc', ['--options', 'scripts/typedoc.json']);
  const read = (path: string): Promise<string> => readFile(join(ROOT, 'out', path), 'utf8');
  const reports = await Promise.all(['index', ...ENTRIES].map((name) => read(`${name}.api.md`)));
  const titled = reports.map((report, i) =>
    i ? report.replace('"clipspace"', `"clipspace/${ENTRIES[i - 1]}"`) : report,
  );
  for (const [text, kept] of [
    [titled.join('\n'), 'docs/api-report.md'],
    [await read('typedoc/api.md'), 'docs/api.md'],
  ]) {
    if (!process.argv.includes('--check')) await writeFile(join(ROOT, kept), text);
    else if (text !== (await readFile(join(ROOT, kept), 'utf8')))
      throw new Error(`${kept} is out of date. Run npm run docs.`);
  }
});
