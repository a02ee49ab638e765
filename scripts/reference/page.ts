// Writes the reference as one page of Markdown.
import { format } from 'prettier';
import ts from 'typescript';
import type { Export } from './exports.ts';
import { OUTLINE, type Section } from './outline.ts';
import { buildTopics, findUndescribed, type Row, type Topic, withMethods } from './topics.ts';

const INTRODUCTION = `# API reference

Every export, by subject. These hold throughout:

- Angles are in radians. A matrix is column-major, and acts on column vectors. Spaces are right-handed.
- The [coordinate systems MC, WC, VRC, HNPC, NPC and DC](conventions.md#coordinate-systems) are object space, world space, eye space, clip space, NDC, and pixels with depth.
- The mathematical functions work in f64, leave their arguments alone, and return new values.
- Bad input throws, or rejects with, a [\`ClipspaceError\`](#clipspaceerror).
- In a signature, \`O\` and \`P\` are the names of the outputs that were asked for, and are inferred from \`options.outputs\`. \`Floats\` is the type of the arrays of floats.
- Points and vectors carry a brand that only the compiler sees, and that this page leaves out. [The full declarations](api-report.md) have it.
- The examples leave out their imports, and take a \`device\`, an \`engine\`, a \`geometry\`, a \`view\` and the like as given.`;

/** The anchor of each name that may be linked. */
type Anchors = Map<string, string>;

/** The names that become links: in a type, and in a description. */
interface Links {
  types: Anchors;
  prose: Anchors;
}

function listNames({ names }: Section): string[] {
  return names.split(/\s+/);
}

/** The anchor that GitHub gives a heading, unless an earlier heading has taken it. */
function slugify(heading: string): string {
  const words = heading.toLowerCase().replace(/[^\w ]/g, '');
  return `#${words.replaceAll(' ', '-')}`;
}

/** Of two headings that differ only in case, the second gets a number. */
function findAnchors(topics: Topic[]): Anchors {
  const anchors: Anchors = new Map();
  const taken = new Set<string>();
  for (const { name } of withMethods(topics)) {
    const slug = slugify(name);
    anchors.set(name, taken.has(slug) ? `${slug}-1` : slug);
    taken.add(slug);
  }
  return anchors;
}

/** Lists rows with their fields after them, by names such as 'cursor.radius?' and 'skipped[].reason'. */
function flatten(rows: Row[], prefix: string = ''): Row[] {
  return rows.flatMap((row) => {
    const name = prefix + row.name;
    const brackets = row.type.endsWith('[]') ? '[]' : '';
    return [{ ...row, name }, ...flatten(row.fields, `${name.replace('?', '')}${brackets}.`)];
  });
}

/** In a description, a name is linked unless it might mean a parameter or a field, as `point` might. */
function findProseAnchors(topics: Topic[], anchors: Anchors): Anchors {
  const prose = new Map(anchors);
  for (const { name, parameters, fields } of withMethods(topics)) {
    // The descriptions write Job.run as `job.run`.
    const isMethod = name.includes('.');
    if (isMethod) prose.set(name[0].toLowerCase() + name.slice(1), anchors.get(name)!);
    for (const row of flatten([...parameters, ...fields])) prose.delete(row.name.replace(/.*\.|\?/g, ''));
  }
  return prose;
}

/** Leaves out the topic's own name, and any that its file imports from three.js, which has an `Intersection` too. */
function narrowAnchors(anchors: Anchors, { name, file }: Topic): Anchors {
  const narrowed = new Map(anchors);
  narrowed.delete(name);
  for (const { moduleSpecifier, importClause } of file.statements.filter(ts.isImportDeclaration)) {
    if (moduleSpecifier.getText() !== "'three'") continue;
    for (const imported of importClause!.getText().split(/\W+/)) narrowed.delete(imported);
  }
  return narrowed;
}

function linkProse(text: string, { prose }: Links): string {
  const unwrapped = text.replace(/(?<!\n)\n(?!\n)/g, ' ');
  return unwrapped.replace(/`([^`]+)`/g, (code, name) =>
    prose.has(name) ? `[${code}](${prose.get(name)})` : code,
  );
}

function linkType(type: string, { types }: Links): string {
  const escaped = type.replaceAll('<', '\\<');
  return escaped.replace(/\b[A-Z]\w+/g, (name) => (types.has(name) ? `[${name}](${types.get(name)})` : name));
}

function writeTable(header: string[], rows: string[][]): string {
  if (rows.length === 0) return '';
  const lines = [header, header.map(() => '---'), ...rows];
  return lines
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

function writeRows(kind: 'Parameter' | 'Field', rows: Row[], links: Links): string {
  const cells = flatten(rows).map(({ name, type, description }) => [
    `\`${name}\``,
    linkType(type, links),
    linkProse(description, links),
  ]);
  const areNumbers = rows.every(({ type }) => /^\d+$/.test(type));
  return writeTable([kind, areNumbers ? 'Value' : 'Type', 'Description'], cells);
}

/** Prettier breaks the long declarations. It parses them only when they are whole, so a method becomes a function. */
async function writeCode({ name, code }: Topic): Promise<string> {
  if (!code) return '';
  const isWhole = /^(function|type) /.test(code);
  const isMethod = name.includes('.');
  let text = code;
  if (isWhole || isMethod) {
    const options = { parser: 'typescript', singleQuote: true, semi: false, printWidth: 100 };
    const formatted = await format(isMethod ? `function ${code}` : code, options);
    text = isMethod ? formatted.replace('function ', '') : formatted;
  }
  return `\`\`\`ts\n${text.trim()}\n\`\`\``;
}

/** The signature has the type already, so it is given again only where it leads to a type of ours. */
function writeReturns({ type, description }: Row, links: Links): string {
  if (!description) return '';
  const linked = linkType(type, links);
  const isWorthLinking = linked.includes('](') && !type.includes('{');
  const lead = isWorthLinking ? `**Returns** ${linked}.` : '**Returns:**';
  return `${lead} ${linkProse(description, links)}`;
}

/** Links to an export, and then to each of its methods. */
function writeContentsEntry({ name, methods }: Topic, anchors: Anchors): string {
  const link = `[${name}](${anchors.get(name)})`;
  const methodLinks = methods
    .filter((method) => method.name.includes('.'))
    .map((method) => `[${method.name.slice(name.length)}](${anchors.get(method.name)})`);
  return methodLinks.length > 0 ? `${link} (${methodLinks.join(', ')})` : link;
}

async function writeTopic(topic: Topic, heading: string, allLinks: Links): Promise<string[]> {
  const { name, summary, parameters, returns, fields, examples, methods } = topic;
  const links = { types: narrowAnchors(allLinks.types, topic), prose: narrowAnchors(allLinks.prose, topic) };
  const blocks = [
    `${heading} ${name}`,
    linkProse(summary, links),
    await writeCode(topic),
    writeRows('Parameter', parameters, links),
    writeRows('Field', fields, links),
  ];
  if (returns) blocks.push(writeReturns(returns, links), writeRows('Field', returns.fields, links));
  if (examples.length > 0) blocks.push('**Example**', ...examples);
  for (const method of methods) blocks.push(...(await writeTopic(method, '####', allLinks)));
  return blocks;
}

/** Checks that the outline has each export once and nothing else, and that all is described. */
function checkComplete(topics: Topic[]): void {
  const exported = topics.map(({ name }) => name);
  const placed = OUTLINE.flatMap(listNames);
  const unplaced = exported.filter((name) => !placed.includes(name));
  const surplus = placed.filter((name, i) => !exported.includes(name) || placed.indexOf(name) < i);
  const undescribed = findUndescribed(topics);
  if (unplaced.length > 0) throw new Error(`Add ${unplaced.join(', ')} to scripts/reference/outline.ts.`);
  if (surplus.length > 0) throw new Error(`Remove ${surplus.join(', ')} from scripts/reference/outline.ts.`);
  if (undescribed.length > 0) throw new Error(`Describe ${undescribed.join(', ')} in a doc comment.`);
}

/** The page has a table of every export, and then the sections of the outline. */
export async function buildReference(exports: Export[]): Promise<string> {
  const unordered = buildTopics(exports);
  checkComplete(unordered);
  const findTopics = (section: Section): Topic[] =>
    listNames(section).map((name) => unordered.find((topic) => topic.name === name)!);
  const topics = OUTLINE.flatMap(findTopics);
  const anchors = findAnchors(topics);
  const links = { types: anchors, prose: findProseAnchors(topics, anchors) };

  const contents = OUTLINE.map((section) => {
    const entries = findTopics(section).map((topic) => writeContentsEntry(topic, anchors));
    return [`[${section.title}](${slugify(section.title)})`, entries.join(', ')];
  });
  const blocks = [INTRODUCTION, writeTable(['Subject', 'Exports'], contents)];
  for (const section of OUTLINE) {
    const [first] = listNames(section);
    const { specifier } = exports.find(({ name }) => name === first)!;
    blocks.push(`## ${section.title}`, `Import from \`${specifier}\`. See also ${section.guide}.`);
    for (const topic of findTopics(section)) blocks.push(...(await writeTopic(topic, '###', links)));
  }
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
