// Follows WGSL's scopes, to tell a use of a module's declaration from a local, a parameter or a member of that name.

/** The pattern of an identifier. */
export const NAME = String.raw`[_\p{XID_Start}]\p{XID_Continue}*`;

const WHOLE_NAME = new RegExp(String.raw`(?<!\p{XID_Continue})${NAME}`, 'gu');

/** These hold words that never refer to a declaration: a member after its dot, a number, and an attribute. */
const NOT_A_USE = [
  String.raw`\.\s*${NAME}`,
  String.raw`\d[\w.]*`,
  String.raw`@\s*(?:builtin|interpolate|diagnostic)\s*\([^)]*\)`,
  String.raw`@\s*${NAME}`,
].join('|');

/** This matches a token, and captures it if it is a name or a keyword. */
const TOKEN = new RegExp(String.raw`${NOT_A_USE}|(${NAME})|\S`, 'gu');

interface Scope {
  names: Set<string>;
  /** The scope that a `for` opens for its header ends with the loop's body. */
  isLoopHeader: boolean;
}

/** Replaces each name or keyword in some text, whatever it refers to. */
export function replaceNames(text: string, replace: (name: string) => string): string {
  return text.replace(WHOLE_NAME, replace);
}

/** Lists the names that a declaration or an expression uses and does not declare, keywords included. */
export function listFreeNames(text: string): Set<string> {
  const tokens = [...text.matchAll(TOKEN)];
  const free = new Set<string>();
  const scopes: Scope[] = [];
  // A local is in scope from its semicolon on, and a parameter from the function's brace on.
  let pending: string[] = [];
  let isBeforeLocalName = false;
  let isInCaseSelectors = false;

  for (const [i, [token, name]] of tokens.entries()) {
    const next = tokens[i + 1]?.[0];
    if (token === '{') {
      scopes.push({ names: new Set(pending), isLoopHeader: false });
      pending = [];
      isInCaseSelectors = false;
    } else if (token === '}') {
      scopes.pop();
      if (scopes.at(-1)?.isLoopHeader) scopes.pop();
    } else if (token === ';') {
      for (const local of pending) scopes.at(-1)?.names.add(local);
      pending = [];
    } else if (token === 'for') {
      scopes.push({ names: new Set(), isLoopHeader: true });
    } else if (token === 'case' || token === 'default') {
      isInCaseSelectors = true;
    } else if (token === 'let' || token === 'var' || token === 'const') {
      isBeforeLocalName = true;
    } else if (name) {
      // What follows a local's name sets it apart from the words in `var<function>`.
      const isLocal = isBeforeLocalName && (next === '=' || next === ';');
      const hasType = next === ':' && !isInCaseSelectors;
      if (isLocal || hasType) {
        pending.push(name);
        isBeforeLocalName = false;
      } else if (!scopes.some(({ names }) => names.has(name))) {
        free.add(name);
      }
    }
  }
  return free;
}
