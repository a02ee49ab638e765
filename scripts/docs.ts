// npm run docs: the pages that are generated from the source. With --check, it fails if they are out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractApi } from './lib/api.ts';
import { ENTRIES, type PackageEntry } from './lib/entries.ts';
import { main, ROOT, runTool } from './lib/project.ts';

const INTRODUCTION =
  'Every export, with its signature. The spaces [MC, WC, VRC, HNPC, NPC and DC](conventions.md#coordinate-systems) are defined with the conventions.\n';

/** What TypeDoc writes that tells a reader nothing. */
const CLUTTER = [
  // The anchors of a table's rows, and the type argument of every typed array.
  /<a id="[^"]*"><\/a> |\\<`ArrayBufferLike`\\>|<ArrayBufferLike>/g,
  // A "Returns" section that only repeats the signature's type.
  /^#+ Returns\n\n.*\n\n?(?=#|\*\*\*|$(?!\n))/gm,
  // Horizontal rules.
  /^\*\*\*\n\n/gm,
];

function read(path: string): string {
  return readFileSync(join(ROOT, path), 'utf8');
}

function readTypeDocPage({ name }: PackageEntry): string {
  return read(`out/typedoc/${name}.md`);
}

function listExports(entry: PackageEntry): string[] {
  const headings = readTypeDocPage(entry).matchAll(/^### (\w+)/gm);
  return Array.from(headings, ([, name]) => name);
}

/** The anchor of each export. Of two headings that differ only in case, the second gets a number. */
function findAnchors(): Map<string, string> {
  const anchors = new Map<string, string>();
  const taken = new Set<string>();
  for (const name of new Set(ENTRIES.flatMap(listExports))) {
    const anchor = `#${name.toLowerCase()}`;
    anchors.set(name, taken.has(anchor) ? `${anchor}-1` : anchor);
    taken.add(anchor);
  }
  return anchors;
}

/** TypeDoc's page for an entry point, under the name that users import, and with links that stay on one page. */
function buildSection(entry: PackageEntry, anchors: Map<string, string>): string {
  let page = readTypeDocPage(entry).replace(/^[^]*?^# .*/m, `# ${entry.specifier}`);
  page = page.replace(/\[`(\w+)`\]\([^)]*\)/g, (_, name) =>
    anchors.has(name) ? `[\`${name}\`](${anchors.get(name)})` : `\`${name}\``,
  );
  for (const pattern of CLUTTER) page = page.replace(pattern, '');
  return page;
}

/** The reference is one page: a table of every export, and then a section for each entry point. */
function buildReference(): string {
  const anchors = findAnchors();
  const rows = ENTRIES.map((entry) => {
    const links = listExports(entry).map((name) => `[${name}](${anchors.get(name)})`);
    return `| \`${entry.specifier}\` | ${links.join(', ')} |`;
  });
  const table = ['| Entry point | Exports |', '| --- | --- |', ...rows];
  const sections = ENTRIES.map((entry) => buildSection(entry, anchors));
  return ['# API reference\n', INTRODUCTION, ...table, '', ...sections].join('\n');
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
  extractApi();
  runTool('typedoc', ['--options', 'scripts/typedoc.json']);
  writeOrCheck('docs/api-report.md', buildReport());
  writeOrCheck('docs/api.md', buildReference());
});
