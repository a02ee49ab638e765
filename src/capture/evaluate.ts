// Works out WGSL's constant expressions, such as an array's length or a location. wgsl_reflect does the
// arithmetic, when it is shown the expression as the length of an array.
import { type ArrayInfo, WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { fail } from '../math/error.ts';
import { type Declaration, findAttribute, reachedFrom } from './source.ts';

/** Lists the declarations that an expression needs, each after those that it uses. */
function listDependencies(expression: string, declarations: Declaration[]): Declaration[] {
  const ordered = new Set<Declaration>();
  const addUses = (text: string, user?: Declaration): void => {
    for (const used of reachedFrom(text, declarations)) {
      if (used === user || ordered.has(used)) continue;
      addUses(used.text, used);
      ordered.add(used);
    }
  };
  addUses(expression);
  return [...ordered];
}

/** Respells code for wgsl_reflect, with names in ASCII and no comma at the end of a list. */
function simplify(code: string): string {
  const ascii = code.replace(/[^\0-~\s]/g, (character) => `u${character.charCodeAt(0)}_`);
  return ascii.replace(/,\s*(?=[>)])/g, '');
}

/** Reads the length of the array in a module's one storage variable, or returns 0 if wgsl_reflect cannot. */
function readArrayLength(code: string): number {
  try {
    const [variable] = new WgslReflect(code).storage;
    return (variable.type as ArrayInfo).count;
  } catch {
    return 0;
  }
}

/** Evaluates a constant expression whose value is a whole number. */
export function evaluateInteger(expression: string, declarations: Declaration[]): number {
  const isLiteral = /^\d+[iu]?$/.test(expression);
  if (isLiteral) return parseInt(expression);

  // The value may be 0 and an array's length may not, so the array is one longer.
  const dependencies = listDependencies(expression, declarations).map(({ text }) => text);
  const code = `${dependencies.join('')}
    const clipspace_value = 1 + (${expression});
    @group(0) @binding(0) var<storage> clipspace_array: array<f32, clipspace_value>;`;
  const length = readArrayLength(simplify(code));
  if (length > 0) return length - 1;
  return fail(
    'invalid-argument',
    `capture cannot work out the value of ${expression}. Write it as a number.`,
  );
}

/** Evaluates the argument of an attribute such as `@location`, or returns undefined if `text` has no such attribute. */
export function evaluateAttribute(
  text: string,
  name: string,
  declarations: Declaration[],
): number | undefined {
  const expression = findAttribute(text, name);
  return expression ? evaluateInteger(expression, declarations) : undefined;
}
