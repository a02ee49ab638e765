// Joins the pages that TypeDoc writes, one for each export, into one reference in the order of the outline.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ENTRIES } from '../lib/entries.ts';
import { ROOT, runTool } from '../lib/project.ts';
import { OUTLINE, type Section } from './outline.ts';

const INTRODUCTION = `# API reference

Every export, by subject. These hold throughout:

- Angles are in radians. A matrix is column-major, and acts on column vectors. Spaces are right-handed.
- The [coordinate systems MC, WC, VRC, HNPC, NPC and DC](conventions.md#coordinate-systems) are object space, world space, eye space, clip space, NDC, and pixels with depth.
- The mathematical functions work in f64, leave their arguments alone, and return new values.
- Bad input throws, or rejects with, a [\`ClipspaceError\`](#clipspaceerror).
- In a signature, \`O\` and \`P\` are the names of the outputs that were asked for, and are inferred from \`options.outputs\`. \`Floats\` is the type of the arrays of floats.
- \`__kind\` never exists at run time. It lets the compiler tell a point from a vector.
- The examples leave out their imports, and take a \`device\`, an \`engine\`, a \`geometry\`, a \`view\` and the like as given.
- [The report](api-report.md) has the declarations alone.`;

/** What TypeDoc writes that tells a reader nothing. */
const CLUTTER = [
  // The anchors of a table's rows, and type arguments that are only defaults.
  /<a id="[^"]*"><\/a> /g,
  /\\<`(ArrayBufferLike|Object3DEventMap)`\\>|<(ArrayBufferLike|Object3DEventMap)>/g,
  // Horizontal rules.
  /^\*\*\*\n\n/gm,
  // The bar before the first member of a union in a table.
  /(?<=[|,(] )\\\| /g,
  // What a type extends or overrides, since its table lists the fields that it inherits.
  /^#+ (Extends|Extended by|Overrides)\n\n(.+\n)+\n?/gm,
  // The tables of type parameters, which the introduction covers.
  /^#+ Type Parameters\n\n(\|.*\n)+\n?/gm,
  // The fields of a parameter or a result that has no named type. Its own description covers them.
  /^\| `\w+\.\w+\??` \|.*\| - \|\n/gm,
  /^(#+ Type Declaration\n\n)?\| Name \| Type \|\n(\|.*\n)+\n?/gm,
  // The type of a result, which the signature gives; and the heading, where nothing else is said.
  /(?<=^#+ Returns\n\n)(.+\n)+\n?/gm,
  /^#+ Returns\n\n(?=#|$(?!\n))/gm,
  // The members of a union, which the declaration gives.
  /^#+ Type Literal\n\n```ts\n[^`]*```\n\n/gm,
];

interface Export {
  name: string;
  /** The entry point that it is imported from. */
  specifier: string;
  /** TypeDoc's page, with no title. */
  text: string;
}

function readExports(): Export[] {
  return ENTRIES.flatMap(({ name, specifier }) => {
    const folder = join(ROOT, 'out/typedoc', name);
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return files
      .filter((file) => file.endsWith('.md') && file !== 'README.md')
      .map((file) => ({
        name: basename(file, '.md'),
        specifier,
        text: readFileSync(join(folder, file), 'utf8'),
      }));
  });
}

function listNames(section: Section): string[] {
  return section.names.split(/\s+/);
}

/** Gives the anchor of each export. Of two headings that differ only in case, the second gets a number. */
function findAnchors(): Map<string, string> {
  const anchors = new Map<string, string>();
  const taken = new Set<string>();
  for (const name of OUTLINE.flatMap(listNames)) {
    const anchor = `#${name.toLowerCase()}`;
    anchors.set(name, taken.has(anchor) ? `${anchor}-1` : anchor);
    taken.add(anchor);
  }
  return anchors;
}

function writeExport({ name, text }: Export, anchors: Map<string, string>): string {
  let page = text.replace(/\[`(\w+)`\]\([^)]*\)/g, (_, linked) => `[\`${linked}\`](${anchors.get(linked)})`);
  for (const pattern of CLUTTER) page = page.replace(pattern, '');
  // A signature with no types in it fits on one line, and a type whose fields have rows need not list them too.
  page = page.replace(/\(\n((?: +\w+\??,? ?\n)+)\)/g, (_, names) => `(${names.trim().replace(/\s+/g, ' ')})`);
  page = page.replace(/^(\| `(\w+)\??` \| )\\\{.*\\\}( \| .*\n\| `\2\.)/gm, '$1The fields below$3');
  // Only the methods keep a heading, and so have an anchor. The other headings become labels.
  page = page.replace(/^## (Methods|Constructors|Union Members)\n\n/gm, '');
  page = page.replace(/^#+ ([A-Z].*)/gm, '**$1**');
  page = page.replace(/^### (\w+)\(\)/gm, `#### ${name}.$1()`);
  return `### ${name}\n\n${page.trim()}`;
}

function writeSection(section: Section, exported: Export[], anchors: Map<string, string>): string {
  const members = listNames(section).map((name) => {
    const member = exported.find((candidate) => candidate.name === name);
    if (!member) throw new Error(`${name} is in scripts/reference/outline.ts, and is not exported.`);
    return member;
  });
  const lead = `Import from \`${members[0].specifier}\`. See also ${section.guide}.`;
  return [`## ${section.title}`, lead, ...members.map((member) => writeExport(member, anchors))].join('\n\n');
}

function writeContents(anchors: Map<string, string>): string {
  const rows = OUTLINE.map((section) => {
    const links = listNames(section).map((name) => `[${name}](${anchors.get(name)})`);
    return `| ${section.title} | ${links.join(', ')} |`;
  });
  return ['| Subject | Exports |', '| --- | --- |', ...rows].join('\n');
}

export function buildReference(): string {
  runTool('typedoc', ['--options', 'scripts/reference/typedoc.json']);
  const exported = readExports();
  const anchors = findAnchors();
  for (const { name } of exported) {
    if (!anchors.has(name)) {
      throw new Error(`${name} is exported. Give it a place in scripts/reference/outline.ts.`);
    }
  }
  const sections = OUTLINE.map((section) => writeSection(section, exported, anchors));
  return `${[INTRODUCTION, writeContents(anchors), ...sections].join('\n\n')}\n`;
}
