// npm run docs: the pages that are generated from the source. With --check, it fails if they are out of date.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { extractApi } from './lib/api.ts';
import { ENTRIES } from './lib/entries.ts';
import { main, ROOT, runTool } from './lib/project.ts';

const NAMES = ENTRIES.map(({ name }) => name);
const INTRODUCTION =
  'Every export, with its signature. The spaces [MC, WC, VRC, HNPC, NPC and DC](conventions.md#coordinate-systems) are defined with the conventions.\n';

/** TypeDoc's page for each entry point, as one page that starts with a list of every export. */
function referenceOf(pages: string[]): string {
  const paths = ENTRIES.map(({ specifier }) => specifier);
  const exports = pages.map((page) => Array.from(page.matchAll(/^### (\w+)/gm), ([, name]) => name));
  // Of two headings that differ only in case, the second gets a number.
  const all = exports.flat();
  const anchorOf = (name: string): string =>
    `#${name.toLowerCase()}${all.find((other) => other.toLowerCase() === name.toLowerCase()) === name ? '' : '-1'}`;
  const lists = exports.map((names) => names.map((name) => `[${name}](${anchorOf(name)})`).join(', '));
  const bodies = pages.map((page, i) =>
    page
      .replace(/^[^]*?^# .*/m, `# ${paths[i]}`)
      .replace(/\[`(\w+)`\]\([^)]*\)/g, (_, name) =>
        all.includes(name) ? `[\`${name}\`](${anchorOf(name)})` : `\`${name}\``,
      )
      .replace(/<a id="[^"]*"><\/a> |\\<`ArrayBufferLike`\\>|<ArrayBufferLike>/g, '')
      // The signature above says as much.
      .replace(/^#+ Returns\n\n.*\n\n?(?=#|\*\*\*|$(?!\n))/gm, '')
      .replace(/^\*\*\*\n\n/gm, ''),
  );
  const rows = paths.map((path, i) => `| \`${path}\` | ${lists[i]} |`);
  return [
    '# API reference\n',
    INTRODUCTION,
    '| Entry point | Exports |',
    '| --- | --- |',
    ...rows,
    '',
    ...bodies,
  ].join('\n');
}

await main(async () => {
  extractApi();
  runTool('typedoc', ['--options', 'scripts/typedoc.json']);
  const read = (path: string): Promise<string> => readFile(join(ROOT, 'out', path), 'utf8');
  const reports = await Promise.all(NAMES.map((name) => read(`${name}.api.md`)));
  const titled = reports.map((report, i) => report.replace('"clipspace"', `"${ENTRIES[i].specifier}"`));
  for (const [text, kept] of [
    [titled.join('\n'), 'docs/api-report.md'],
    [referenceOf(await Promise.all(NAMES.map((name) => read(`typedoc/${name}.md`)))), 'docs/api.md'],
  ]) {
    if (!process.argv.includes('--check')) await writeFile(join(ROOT, kept), text);
    else if (text !== (await readFile(join(ROOT, kept), 'utf8')))
      throw new Error(`${kept} is out of date. Run npm run docs.`);
  }
});
