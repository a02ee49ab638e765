// npm run docs: the pages that are generated from the source. With --check, it fails if they are out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractApi } from './lib/api.ts';
import { ENTRIES } from './lib/entries.ts';
import { main, ROOT } from './lib/project.ts';
import { buildReference } from './reference/page.ts';

function read(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

/** API Extractor's reports, each titled with its own entry point. */
function buildReport(): string {
  const reports = ENTRIES.map(({ name, specifier }) =>
    read(`out/${name}.api.md`).replace('"clipspace"', `"${specifier}"`),
  );
  return reports.join('\n');
}

function writeOrCheck(path: string, text: string): void {
  if (!process.argv.includes('--check')) writeFileSync(join(ROOT, path), text);
  else if (text !== read(path)) throw new Error(`${path} is out of date. Run npm run docs.`);
}

await main(() => {
  writeOrCheck('docs/api.md', buildReference());
  extractApi();
  writeOrCheck('docs/api-report.md', buildReport());
});
