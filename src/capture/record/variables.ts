// Lists the bound variables of a pipeline's stage, which say what a draw reads and what a shader may write.
import { evaluateAttribute } from '../evaluate.ts';
import { isBoundVariable } from '../reflect.ts';
import { type Declaration, hasAttribute, parseDeclarations, reachedFrom } from '../source.ts';

/** One programmable stage of a pipeline. */
export interface StageRecord {
  kind: 'vertex' | 'fragment' | 'compute';
  /** This is undefined if its module is older than the recorder. */
  code?: string;
  entryPoint?: string;
}

/** A variable that a stage may use. Immediate data has no group and no binding. */
export interface StageVariable {
  name: string;
  group?: number;
  binding?: number;
  isTexture: boolean;
  isWritable: boolean;
}

/** An external texture is left out, since nothing can write to one. */
const TEXTURE_TYPE = /[:=]\s*texture_(?!external)/;

/** This matches the access mode that ends the template list of a storage buffer or a storage texture. */
const WRITE_ACCESS = /,\s*(read_)?write\s*,?\s*>/;

const variablesByStage = /* @__PURE__ */ new WeakMap<StageRecord, StageVariable[]>();

function describeVariable({ name, text }: Declaration, declarations: Declaration[]): StageVariable {
  // A texture's type, with its access mode, may be behind an alias.
  const aliases = reachedFrom(text, declarations).filter(({ keyword }) => keyword === 'alias');
  const typeText = [text, ...aliases.map((alias) => alias.text)].join('');
  return {
    name,
    group: evaluateAttribute(text, 'group', declarations),
    binding: evaluateAttribute(text, 'binding', declarations),
    isTexture: TEXTURE_TYPE.test(typeText),
    isWritable: WRITE_ACCESS.test(typeText),
  };
}

function reflectVariables({ kind, code, entryPoint }: StageRecord): StageVariable[] {
  const declarations = parseDeclarations(code!);
  const entries = declarations.filter(({ keyword, text }) => keyword === 'fn' && hasAttribute(text, kind));
  const entry = entryPoint === undefined ? entries[0] : entries.find(({ name }) => name === entryPoint);
  return reachedFrom(entry?.text ?? '', declarations)
    .filter((used) => isBoundVariable(used) || used.space === 'immediate')
    .map((variable) => describeVariable(variable, declarations));
}

/** Lists the variables of a stage whose code is known. The code is read only the first time. */
export function listVariables(stage: StageRecord): StageVariable[] {
  const variables = variablesByStage.get(stage) ?? reflectVariables(stage);
  variablesByStage.set(stage, variables);
  return variables;
}
