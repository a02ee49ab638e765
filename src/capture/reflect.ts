// What a vertex function takes, uses and returns.
import { fail, refuse } from '../math/error.ts';
import { evaluateInteger, type Scalar, type WgslType, reflectType } from './layout.ts';
import {
  textAfter,
  findAttribute,
  type Declaration,
  parseDeclarations,
  splitFunction,
  reachedFrom,
  withoutAttributes,
} from './source.ts';

/** An input or an output. */
export interface Field {
  name: string;
  /** The parameter that it is or is in, by number; and what reaches it from there, or from the result. */
  parameter: number;
  member: string;
  builtin?: string;
  location?: number;
  scalar: Scalar;
  width: number;
}

export interface VertexFunction {
  declarations: Declaration[];
  entry: Declaration;
  inputs: Field[];
  outputs: Field[];
  /** These two are those that it may use. */
  resources: Declaration[];
  overrides: Declaration[];
}

export function isBound({ keyword, text }: Declaration): boolean {
  return keyword === 'var' && findAttribute(text, 'binding') !== undefined;
}

export function reflectVertexFunction(code: string, entryPoint: string | undefined): VertexFunction {
  const declarations = parseDeclarations(code);
  const entries = declarations.filter(
    ({ keyword, text }) => keyword === 'fn' && findAttribute(text, 'vertex') !== undefined,
  );
  if (entries.length === 0) fail('invalid-argument', 'The code has no @vertex function.');
  const entry =
    entries.find(({ name }) => name === (entryPoint ?? (entries.length === 1 && name))) ??
    refuse(
      'entryPoint',
      entryPoint,
      `one of the code's @vertex functions: '${entries.map(({ name }) => name).join("', '")}'`,
    );

  const fieldsOf = (
    name: string,
    text: string,
    type: WgslType,
    parameter: number,
    member: string = '',
  ): Field[] => {
    if ('members' in type)
      return type.members.flatMap((own) => fieldsOf(own.name, own.text, own.type, parameter, `.${own.name}`));
    const [builtin, location] = [findAttribute(text, 'builtin'), findAttribute(text, 'location')];
    const [{ scalar }, width] =
      'scalar' in type ? [type, 1] : [type.element as { scalar: Scalar }, type.count!];
    const place = { builtin, location: location ? evaluateInteger(location, declarations) : undefined };
    return [{ name, parameter, member, ...place, scalar, width }];
  };
  const [{ parameters, result }, used] = [splitFunction(entry), reachedFrom(entry.text, declarations)];
  return {
    declarations,
    entry,
    inputs: parameters.flatMap((text, i) =>
      fieldsOf(
        withoutAttributes(text).split(':')[0].trim(),
        text,
        reflectType(textAfter(':', text), declarations),
        i,
      ),
    ),
    outputs: fieldsOf('', result, reflectType(textAfter('->', result), declarations), 0),
    resources: used.filter((each) => isBound(each) || each.space === 'immediate'),
    overrides: used.filter(({ keyword }) => keyword === 'override'),
  };
}
