// The module-scope declarations of WGSL text, and which of them each one reaches.

/** The text of each declaration, without comments, by its name. */
export function declarationsOf(code: string): Map<string, string> {
  const text = code.replace(/\/\/.*/g, '');
  const found = new Map<string, string>();
  for (let [i, start, depth] = [0, 0, 0]; i < text.length; i++) {
    depth += Number(text[i] === '{') - Number(text[i] === '}');
    if (depth > 0 || !';}'.includes(text[i])) continue;
    const declaration = text.slice(start, (start = i + 1));
    const [, name] = /\b(?:fn|struct|alias|const|override|var(?:<.*?>)?) (\w+)/.exec(declaration) ?? [];
    if (name) found.set(name, declaration);
  }
  return found;
}

/** The names that `root` uses, directly or through others: what WGSL calls statically accessed. */
export function reachedFrom(root: string, declarations: Map<string, string>): Set<string> {
  const reached = new Set([root]);
  for (const name of reached) {
    for (const [word] of declarations.get(name)!.matchAll(/(?<![.\w])[a-z]\w*\b(?!:)/gi))
      if (declarations.has(word)) reached.add(word);
  }
  return reached;
}

/** The same declarations with empty functions, since wgsl_reflect cannot parse every statement. */
export function withoutBodies(code: string): string {
  return Array.from(declarationsOf(code).values(), (text) =>
    /\bfn /.test(text) ? text.replace(/\{[^]*/, '{}') : text,
  ).join('\n');
}
