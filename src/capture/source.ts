// Cuts the text of a WGSL module into its declarations, and those into their parts. The module must be known
// to compile, so nothing here checks its syntax.
import { listFreeNames, NAME } from './scope.ts';

/** This matches the start of an attribute, and captures its name and any parenthesis that opens its arguments. */
const ATTRIBUTE_START = new RegExp(String.raw`@\s*(${NAME})(\s*\()?`, 'gu');

/** This matches the start of a declaration, and captures its keyword, the template list after that, and its name. */
const HEAD = new RegExp(
  String.raw`^\s*(fn|struct|alias|const|override|var)(?:\s*<([^>]*)>\s*|\s+)(${NAME})`,
  'u',
);

/** One item at a module's top level. For a directive or an assertion, all but `text` are empty. */
export interface Declaration {
  /** All of its text, from the end of the one before, with no comments. */
  text: string;
  /** Its kind, such as 'fn' or 'var'. */
  keyword: string;
  /** A variable's address space, where it names one. */
  space: string;
  name: string;
}

/** The text of a function, in four parts. The parentheses round its parameters are in none of them. */
interface FunctionText {
  /** Its attributes, `fn` and its name. */
  head: string;
  parameters: string[];
  /** The arrow and what follows it, up to the body. */
  result: string;
  body: string;
}

/** An attribute, and where it lies in some text. */
interface Attribute {
  name: string;
  /** What is between its parentheses, or '' if it has none. */
  args: string;
  start: number;
  end: number;
}

/** Blanks out comments, and keeps their line breaks. Block comments nest. */
function withoutComments(code: string): string {
  // A mark is //, /*, */ or any of WGSL's line breaks.
  const marks = /\/\/|\/\*|\*\/|[\n-\r\x85\u2028\u2029]/g;
  let kept = '';
  let afterMark = 0;
  let blockDepth = 0;
  let isInLineComment = false;
  for (let match = marks.exec(code); match; match = marks.exec(code)) {
    const mark = match[0];
    if (blockDepth === 0 && !isInLineComment) kept += code.slice(afterMark, match.index);

    const isLineBreak = mark.length === 1;
    if (isLineBreak) {
      isInLineComment = false;
      kept += mark;
    } else if (!isInLineComment) {
      if (mark === '/*') blockDepth++;
      else if (mark === '*/' && blockDepth > 0) blockDepth--;
      else if (mark === '//' && blockDepth === 0) isInLineComment = true;
      // The second character of a pair that means nothing here may start one that does.
      else marks.lastIndex--;
      kept += ' ';
    }
    afterMark = marks.lastIndex;
  }
  return isInLineComment ? kept : kept + code.slice(afterMark);
}

/** Returns the text from `start`, which follows an opening parenthesis, up to the one that closes it. */
export function readArguments(text: string, start: number): string {
  let depth = 1;
  for (let i = start; i < text.length; i++) {
    if (text[i] === '(') depth++;
    if (text[i] === ')') depth--;
    if (depth === 0) return text.slice(start, i);
  }
  return text.slice(start);
}

function listAttributes(text: string): Attribute[] {
  return Array.from(text.matchAll(ATTRIBUTE_START), (match) => {
    const [head, name, opening] = match;
    const start = match.index;
    const headEnd = start + head.length;
    if (!opening) return { name, args: '', start, end: headEnd };
    const args = readArguments(text, headEnd);
    return { name, args, start, end: headEnd + args.length + 1 };
  });
}

/** Replaces each attribute with what `replace` makes of its whole text and its name. */
export function replaceAttributes(
  text: string,
  replace: (attribute: string, name: string) => string,
): string {
  let replaced = '';
  let afterLast = 0;
  for (const { name, start, end } of listAttributes(text)) {
    replaced += text.slice(afterLast, start) + replace(text.slice(start, end), name);
    afterLast = end;
  }
  return replaced + text.slice(afterLast);
}

export function withoutAttributes(text: string): string {
  return replaceAttributes(text, () => ' ');
}

/** Finds the arguments of the first attribute of a name. They are '' if it has none, and undefined if it is absent. */
export function findAttribute(text: string, wanted: string): string | undefined {
  const attribute = listAttributes(text).find(({ name }) => name === wanted);
  // A list of arguments may end in a comma.
  return attribute?.args.replace(/,\s*$/, '').trim();
}

export function hasAttribute(text: string, name: string): boolean {
  return findAttribute(text, name) !== undefined;
}

function parseDeclaration(text: string): Declaration {
  const [, keyword = '', templateList = '', name = ''] = HEAD.exec(withoutAttributes(text)) ?? [];
  const space = templateList.split(',')[0].trim();
  return { text, keyword, space, name };
}

/** Cuts a module into declarations. Each ends at a semicolon or a closing brace that is outside all braces. */
export function parseDeclarations(code: string): Declaration[] {
  const text = withoutComments(code);
  const declarations: Declaration[] = [];
  let start = 0;
  let depth = 0;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '{') depth++;
    if (character === '}') depth--;
    if (depth > 0 || (character !== ';' && character !== '}')) continue;

    declarations.push(parseDeclaration(text.slice(start, i + 1)));
    start = i + 1;
  }
  return declarations;
}

/** Lists the declarations that some text uses, directly or through others, in the module's order. */
export function reachedFrom(text: string, declarations: Declaration[]): Declaration[] {
  const byName = new Map(declarations.map((declaration) => [declaration.name, declaration]));
  const reached = new Set<Declaration>();
  const addUses = (user: string): void => {
    for (const name of listFreeNames(user)) {
      const used = byName.get(name);
      if (used) reached.add(used);
    }
  };

  addUses(text);
  // A loop over a Set also visits what is added meanwhile.
  for (const declaration of reached) addUses(declaration.text);
  return declarations.filter((declaration) => reached.has(declaration));
}

/** Splits a list of parameters, members or a template's arguments at the commas that are not nested. */
export function splitAtCommas(list: string): string[] {
  const items = [''];
  let bracketDepth = 0;
  let templateDepth = 0;
  // A token is one character, or a left shift, which opens no template.
  for (const [token] of list.matchAll(/<<|[^]/g)) {
    if (token === '(' || token === '[') bracketDepth++;
    if (token === ')' || token === ']') bracketDepth--;
    // Within brackets, < and > may compare or shift.
    if (bracketDepth === 0 && token === '<') templateDepth++;
    if (bracketDepth === 0 && token === '>') templateDepth--;

    if (token === ',' && bracketDepth + templateDepth === 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.filter((item) => item.trim() !== '');
}

/** Returns what follows the first `mark`, without attributes: a variable's type after ':', or an alias's after '='. */
export function textAfter(mark: string, text: string): string {
  const plain = withoutAttributes(text);
  const rest = plain.slice(plain.indexOf(mark) + mark.length);
  return rest.replace(/;\s*$/, '').trim();
}

/** Returns the name that the text of a parameter or a member declares. */
export function declaredName(text: string): string {
  return withoutAttributes(text).split(':')[0].trim();
}

/** Splits a function that returns a value into its parts. */
export function splitFunction({ text }: Declaration): FunctionText {
  // Attributes have parentheses of their own, so they are blanked out for the search.
  const masked = replaceAttributes(text, (attribute) => ' '.repeat(attribute.length));
  const open = masked.indexOf('(');
  const brace = masked.indexOf('{');
  const arrow = masked.lastIndexOf('->', brace);
  const close = masked.lastIndexOf(')', arrow);
  return {
    head: text.slice(0, open),
    parameters: splitAtCommas(text.slice(open + 1, close)),
    result: text.slice(close + 1, brace),
    body: text.slice(brace),
  };
}
