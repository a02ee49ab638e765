// Marks the comments, strings, keywords and numbers in a block of code, for the style sheet to colour.

/** Each kind of token has its pattern. Where two match at one place, the first wins. */
type Grammar = Record<string, RegExp>;

const SLASH_COMMENT = /\/\/.*|\/\*[^]*?\*\//;
const QUOTED = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[^]|[^`\\])*`/;
const NUMBER = /\b\d[\w.]*/;

/** Matches any of these words, except where one is the name of a field. */
function matchWords(words: string): RegExp {
  return new RegExp(`(?<![.\\w])(?:${words.replaceAll(' ', '|')})\\b(?!\\??:)`);
}

const SCRIPT: Grammar = {
  comment: SLASH_COMMENT,
  string: QUOTED,
  keyword: matchWords(
    'as async await break case catch class const continue declare default else export extends false for from ' +
      'function if import in interface keyof let new null of readonly return switch this throw true try type ' +
      'typeof undefined while',
  ),
  number: NUMBER,
};

const WGSL: Grammar = {
  comment: SLASH_COMMENT,
  keyword: matchWords('const else false fn for if let override return struct true var'),
  number: NUMBER,
};

const SHELL: Grammar = { comment: /(?<!\S)#.*/, string: QUOTED };

const GRAMMARS = new Map([
  ['ts', SCRIPT],
  ['js', SCRIPT],
  ['json', SCRIPT],
  ['wgsl', WGSL],
  ['sh', SHELL],
]);

function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Returns HTML that has the same text as `code`. A language that is not known gets no marks. */
export function highlight(code: string, language: string): string {
  const grammar = GRAMMARS.get(language);
  if (!grammar) return escapeHtml(code);
  const kinds = Object.keys(grammar);
  const tokens = new RegExp(kinds.map((kind) => `(?<${kind}>${grammar[kind].source})`).join('|'), 'g');

  let html = '';
  let end = 0;
  for (const match of code.matchAll(tokens)) {
    const [token] = match;
    const kind = kinds.find((name) => match.groups![name] !== undefined);
    html += escapeHtml(code.slice(end, match.index));
    html += `<span class="${kind}">${escapeHtml(token)}</span>`;
    end = match.index + token.length;
  }
  return html + escapeHtml(code.slice(end));
}
