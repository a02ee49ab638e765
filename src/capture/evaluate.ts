// Works out WGSL's constant expressions, such as an array's length or a location. wgsl_reflect does the
// arithmetic, when it is shown the expression as the length of an array.
import { type ArrayInfo, WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { fail } from '../math/error.ts';
import { listFreeNames, replaceNames } from './scope.ts';
import { type Declaration, findAttribute, readArguments, splitAtCommas } from './source.ts';

/** A name like this may also pick a vector's components, so it must keep its spelling. */
const SWIZZLE = /^[xyzwrgba]{1,4}$/;

/** For each module, this has the expressions that have been worked out, and their values. */
const valuesByModule = /* @__PURE__ */ new WeakMap<Declaration[], Map<string, number>>();

/** Lists the declarations that an expression needs, each after those that it uses. */
function listDependencies(expression: string, declarations: Declaration[]): Declaration[] {
  const started = new Set<Declaration>();
  const ordered: Declaration[] = [];
  const addUses = (text: string, user?: Declaration): void => {
    for (const name of listFreeNames(text)) {
      const used = declarations.find((declaration) => declaration.name === name);
      if (!used || used === user || ordered.includes(used)) continue;
      // Only code that does not compile has a cycle, but a recorder may be shown such code.
      if (started.has(used)) refuseExpression(expression);
      started.add(used);
      addUses(used.text, used);
      ordered.push(used);
    }
  };
  addUses(expression);
  return ordered;
}

/** Gives each `array(…)` a type and a length, without which wgsl_reflect takes all its elements for 0. */
function withArrayTypes(code: string): string {
  return code.replace(/\barray\s*\(/g, (head: string, start: number) => {
    const elements = splitAtCommas(readArguments(code, start + head.length));
    return `array<i32,${elements.length}>(`;
  });
}

/**
 * Respells code for wgsl_reflect. Names are in ASCII, none of `dependencies` hides a predeclared one, and no list ends
 * in a comma.
 */
function simplify(code: string, dependencies: Declaration[]): string {
  const names = dependencies.map(({ name }) => name).filter((name) => !SWIZZLE.test(name));
  const renamed = replaceNames(code, (name) => (names.includes(name) ? `clipspace_user_${name}` : name));
  const ascii = renamed.replace(/[^\0-~\s]/g, (character) => `u${character.charCodeAt(0)}_`);
  return withArrayTypes(ascii.replace(/,\s*(?=[>)])/g, ''));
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

export function refuseExpression(expression: string): never {
  return fail(
    'invalid-argument',
    `capture cannot work out the value of ${expression}. Write it as a number.`,
  );
}

function computeInteger(expression: string, declarations: Declaration[]): number {
  // The value may be 0 and an array's length may not, so the array is one longer.
  const dependencies = listDependencies(expression, declarations);
  const constants = `${dependencies.map(({ text }) => text).join('')}
    const clipspace_value = 1 + (${expression});`;
  const length = readArrayLength(`${simplify(constants, dependencies)}
    @group(0) @binding(0) var<storage> clipspace_array: array<f32, clipspace_value>;`);
  return length > 0 ? length - 1 : refuseExpression(expression);
}

/** Evaluates a constant expression whose value is a whole number. */
export function evaluateInteger(expression: string, declarations: Declaration[]): number {
  const isLiteral = /^\d+[iu]?$/.test(expression);
  if (isLiteral) return parseInt(expression);

  const values = valuesByModule.get(declarations) ?? new Map<string, number>();
  valuesByModule.set(declarations, values);
  const value = values.get(expression) ?? computeInteger(expression, declarations);
  values.set(expression, value);
  return value;
}

/** Lists the expressions of a module that have been evaluated so far, other than literals, with their values. */
export function listEvaluated(declarations: Declaration[]): [expression: string, value: number][] {
  return [...(valuesByModule.get(declarations) ?? [])];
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
