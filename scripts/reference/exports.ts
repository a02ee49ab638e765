// Reads the package's exports and their doc comments from the source.
import { join } from 'node:path';
import ts from 'typescript';
import { ENTRIES } from '../lib/entries.ts';
import { ROOT } from '../lib/project.ts';

export type Declaration =
  | ts.FunctionDeclaration
  | ts.VariableDeclaration
  | ts.ClassDeclaration
  | ts.InterfaceDeclaration
  | ts.TypeAliasDeclaration;

export interface Export {
  name: string;
  /** What users import it from. */
  specifier: string;
  declaration: Declaration;
}

/** A doc comment, taken apart. A part that it lacks is empty. */
export interface DocComment {
  summary: string;
  params: Map<string, string>;
  returns: string;
  /** Each is a fenced block of code. */
  examples: string[];
}

/** Lists the exports of every entry point. Only src is parsed and no type is checked, so it is quick. */
export function readExports(): Export[] {
  const source = join(ROOT, 'src');
  const program = ts.createProgram(ts.sys.readDirectory(source, ['.ts']), {
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    noLib: true,
    noResolve: true,
    types: [],
  });
  const checker = program.getTypeChecker();
  return ENTRIES.flatMap(({ specifier, folder }) => {
    const index = program.getSourceFile(join(source, folder, 'index.ts'))!;
    return checker.getExportsOfModule(checker.getSymbolAtLocation(index)!).map((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return { name: symbol.name, specifier, declaration: target.declarations![0] as Declaration };
    });
  });
}

const KNOWN_TAGS = ['param', 'returns', 'example'];

/** A stray tag ends the text before it, in an editor as here. WGSL's attributes look like tags, even in an example. */
function checkTag(tag: ts.JSDocTag): void {
  const name = tag.tagName.text;
  if (KNOWN_TAGS.includes(name)) return;
  const { fileName } = tag.getSourceFile();
  throw new Error(`The reference cannot show @${name} in ${fileName}. Use @${KNOWN_TAGS.join(', @')} only.`);
}

function readText(part: ts.JSDoc | ts.JSDocTag | undefined): string {
  return ts.getTextOfJSDocComment(part?.comment) ?? '';
}

export function readDocComment(node: ts.Node): DocComment {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  const tags = [...(comment?.tags ?? [])];
  tags.forEach(checkTag);
  const params = new Map<string, string>();
  for (const tag of tags.filter(ts.isJSDocParameterTag)) {
    // TSDoc puts a hyphen between a parameter and its description.
    params.set(tag.name.getText(), readText(tag).replace(/^- /, ''));
  }
  return {
    summary: readText(comment),
    params,
    returns: readText(tags.find(ts.isJSDocReturnTag)),
    examples: tags.filter((tag) => tag.tagName.text === 'example').map(readText),
  };
}
