// The text of a WGSL module that is known to compile, cut into its declarations.

export const NAME = String.raw`[_\p{XID_Start}]\p{XID_Continue}*`;
/** With arguments that nest three deep. */
const ATTRIBUTE = new RegExp(
  String.raw`@\s*(${NAME})(?:\s*\(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\))?`,
  'gu',
);
const HEAD = new RegExp(
  String.raw`^\s*(fn|struct|alias|const|override|var)(?:\s*<([^>]*)>\s*|\s+)(${NAME})`,
  'u',
);
/** A name that is neither a member nor being declared. */
const USE = new RegExp(String.raw`(?<![.\p{XID_Continue}])${NAME}(?!\s*:|\p{XID_Continue})`, 'gu');

export interface Declaration {
  /** All of it, from the end of the one before. */
  text: string;
  /** These three are empty for a directive or an assertion. */
  keyword: string;
  space: string;
  name: string;
}

function withoutComments(code: string): string {
  const marks = /\/\/|\/\*|\*\/|[\n-\r\x85\u2028\u2029]/g;
  let [kept, from, depth, inLine] = ['', 0, 0, false];
  for (let mark = marks.exec(code); mark; mark = marks.exec(code)) {
    const [[text], wasOut] = [mark, depth === 0 && !inLine];
    if (wasOut) kept += code.slice(from, mark.index);
    from = marks.lastIndex;
    if (text.length === 1) inLine = false;
    else if (inLine) continue;
    else if (text === '/*') depth++;
    else if (text === '*/' && depth > 0) depth--;
    else if (text === '//' && depth === 0) inLine = true;
    // The second character of a pair that means nothing here may start one that does.
    else from = --marks.lastIndex;
    kept += text.length === 1 ? text : ' ';
  }
  return inLine ? kept : kept + code.slice(from);
}

/** Replaces each attribute with what `change` makes of its name, its arguments and its text. */
export function mapAttributes(
  text: string,
  change: (name: string, args: string, whole: string) => string,
): string {
  return text.replace(ATTRIBUTE, (whole, name, args = '') =>
    change(name, args.replace(/,\s*$/, '').trim(), whole),
  );
}

export function withoutAttributes(text: string): string {
  return mapAttributes(text, () => ' ');
}

/** The arguments of an attribute, or undefined where there is no such attribute. */
export function findAttribute(text: string, wanted: string): string | undefined {
  let found: string | undefined;
  mapAttributes(text, (name, args) => ((found ??= name === wanted ? args : undefined), ''));
  return found;
}

export function parseDeclarations(code: string): Declaration[] {
  const [text, found] = [withoutComments(code), [] as Declaration[]];
  for (let [i, start, depth] = [0, 0, 0]; i < text.length; i++) {
    depth += Number(text[i] === '{') - Number(text[i] === '}');
    if (depth > 0 || (text[i] !== ';' && text[i] !== '}')) continue;
    const own = text.slice(start, (start = i + 1));
    const [, keyword = '', space = '', name = ''] = HEAD.exec(withoutAttributes(own)) ?? [];
    found.push({ text: own, keyword, space: space.split(',')[0].trim(), name });
  }
  return found;
}

/** The declarations that some text names, directly or through others. A local of the same name may add a few. */
export function reachedFrom(text: string, declarations: Declaration[]): Declaration[] {
  const byName = new Map(declarations.map((declaration) => [declaration.name, declaration]));
  const reached = new Set<Declaration>();
  const visit = (text: string): void => {
    for (const [word] of text.matchAll(USE)) if (byName.has(word)) reached.add(byName.get(word)!);
  };
  visit(text);
  for (const declaration of reached) visit(declaration.text);
  return declarations.filter((declaration) => reached.has(declaration));
}

/** The items between the commas of parameters, members or a template's arguments. */
export function splitAtCommas(list: string): string[] {
  const items = [''];
  let [brackets, templates] = [0, 0];
  for (const [token] of list.matchAll(/<<|[^]/g)) {
    brackets += Number('(['.includes(token)) - Number(')]'.includes(token));
    // Within brackets, these two may compare or shift.
    if (brackets === 0) templates += Number(token === '<') - Number(token === '>');
    if (token === ',' && brackets + templates === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.filter((item) => item.trim());
}

/** What follows the first of some mark in a declaration, such as a variable's type or an alias's. */
export function textAfter(mark: string, text: string): string {
  const plain = withoutAttributes(text);
  return plain
    .slice(plain.indexOf(mark) + mark.length)
    .replace(/;\s*$/, '')
    .trim();
}

/** A function, as its parameters and what comes before and after them. */
export function splitFunction({ text }: Declaration): {
  before: string;
  parameters: string[];
  result: string;
  body: string;
} {
  const masked = mapAttributes(text, (_name, _args, whole) => ' '.repeat(whole.length));
  const [open, brace] = [masked.indexOf('('), masked.indexOf('{')];
  const close = masked.lastIndexOf(')', masked.lastIndexOf('->', brace));
  return {
    before: text.slice(0, open),
    parameters: splitAtCommas(text.slice(open + 1, close)),
    result: text.slice(close + 1, brace),
    body: text.slice(brace),
  };
}
