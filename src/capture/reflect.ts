// Finds a vertex function in a module, and what it takes, uses and returns.
import { fail, refuse } from '../math/error.ts';
import { evaluateAttribute } from './evaluate.ts';
import {
  reflectDeclaredType,
  reflectType,
  type ScalarName,
  type ScalarType,
  type WgslType,
} from './layout.ts';
import {
  type Declaration,
  declaredName,
  findAttribute,
  hasAttribute,
  parseDeclarations,
  reachedFrom,
  splitFunction,
  textAfter,
} from './source.ts';

/** An input or an output of a vertex function: a scalar, a vector, or the array of clip distances. */
export interface ShaderField {
  name: string;
  /** The number of the parameter that an input is, or is a member of. It is 0 for an output. */
  parameter: number;
  /** The WGSL that leads to it from that parameter or from the result: '.name' for a member, and otherwise ''. */
  accessor: string;
  builtin?: string;
  location?: number;
  scalar: ScalarName;
  /** The number of scalars in it. */
  components: number;
}

export interface VertexFunction {
  /** The text of its module. */
  code: string;
  /** All the declarations of its module. */
  declarations: Declaration[];
  /** The function's own declaration. */
  entry: Declaration;
  inputs: ShaderField[];
  outputs: ShaderField[];
  /** The bound variables and the immediate data that it uses. */
  resources: Declaration[];
  /** The overrides that it uses. */
  overrides: Declaration[];
}

/** A parameter, a result or a member of either. `text` is its declaration, with its attributes. */
interface TypedDeclaration {
  name: string;
  text: string;
  type: WgslType;
}

/** The bytes that one vertex's output takes in a capture. Every scalar takes a word, since an f16 is widened. */
export function outputBytes({ components }: ShaderField): number {
  return 4 * components;
}

export function isBoundVariable({ keyword, text }: Declaration): boolean {
  return keyword === 'var' && hasAttribute(text, 'binding');
}

function findEntry(declarations: Declaration[], entryPoint: string | undefined): Declaration {
  const entries = declarations.filter(
    ({ keyword, text }) => keyword === 'fn' && hasAttribute(text, 'vertex'),
  );
  if (entries.length === 0) fail('invalid-argument', 'The code has no @vertex function.');

  const names = entries.map(({ name }) => name);
  const onlyName = names.length === 1 ? names[0] : undefined;
  const wanted = entryPoint ?? onlyName;
  const entry = entries.find(({ name }) => name === wanted);
  if (!entry) {
    refuse('entryPoint', entryPoint, `one of the code's @vertex functions: '${names.join("', '")}'`);
  }
  return entry;
}

/** Lists the fields of a parameter or a result: its members if it is a struct, and otherwise itself. */
function listFields(
  { name, text, type }: TypedDeclaration,
  parameter: number,
  declarations: Declaration[],
  accessor: string = '',
): ShaderField[] {
  if ('members' in type) {
    return type.members.flatMap((member) => listFields(member, parameter, declarations, `.${member.name}`));
  }
  const builtin = findAttribute(text, 'builtin');
  const location = evaluateAttribute(text, 'location', declarations);
  const { scalar } = 'scalar' in type ? type : (type.element as ScalarType);
  const components = 'scalar' in type ? 1 : type.count!;
  return [{ name, parameter, accessor, builtin, location, scalar, components }];
}

/** Describes the `@vertex` function called `entryPoint`, or the only one. The code must be known to compile. */
export function reflectVertexFunction(code: string, entryPoint: string | undefined): VertexFunction {
  const declarations = parseDeclarations(code);
  const entry = findEntry(declarations, entryPoint);
  const { parameters, result } = splitFunction(entry);

  const inputs = parameters.flatMap((text, parameter) => {
    const type = reflectDeclaredType(text, declarations);
    return listFields({ name: declaredName(text), text, type }, parameter, declarations);
  });
  const resultType = reflectType(textAfter('->', result), declarations);
  const outputs = listFields({ name: '', text: result, type: resultType }, 0, declarations);

  const used = reachedFrom(entry.text, declarations);
  const resources = used.filter((variable) => isBoundVariable(variable) || variable.space === 'immediate');
  const overrides = used.filter(({ keyword }) => keyword === 'override');
  return { code, declarations, entry, inputs, outputs, resources, overrides };
}
