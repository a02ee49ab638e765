// Reads a user's module. The device's own compiler vouches first for the code, and then for the values we work out.
import type { Context } from '../gpu/device/context.ts';
import { fail, refuse } from '../math/error.ts';
import { DeviceCache } from './cache.ts';
import { findValidationError, LABEL } from './device.ts';
import { evaluateAttribute, listEvaluated, refuseExpression } from './evaluate.ts';
import { cachedVariableType } from './layout.ts';
import { reflectVertexFunction, type VertexFunction } from './reflect.ts';

const cache = /* @__PURE__ */ new DeviceCache<VertexFunction>();

/** Finds the first error that the device's compiler has with some code, and its line if the compiler gives one. */
async function findCompileError(
  device: GPUDevice,
  code: string,
): Promise<{ message: string; lineNum?: number } | undefined> {
  let module: GPUShaderModule | undefined;
  const message = await findValidationError(device, () => {
    module = device.createShaderModule({ label: LABEL, code });
  });
  if (!message) return undefined;

  const info = await module?.getCompilationInfo();
  const error = info?.messages.find(({ type }) => type === 'error');
  return error?.lineNum ? error : { message };
}

/** Has the device's own compiler read the code as it stands, so that an error has the user's line number. */
export async function checkCode(device: GPUDevice, code: string): Promise<void> {
  const error = await findCompileError(device, code);
  if (!error) return;
  const where = error.lineNum ? ` at line ${error.lineNum}` : '';
  fail('invalid-argument', `The code has an error${where}: ${error.message}`);
}

/** Evaluates what a capture or a recorder may ask of a function's resources and overrides. */
function evaluateAhead({ resources, overrides, declarations }: VertexFunction): void {
  for (const declaration of [...resources, ...overrides]) {
    try {
      for (const name of ['group', 'binding', 'id']) evaluateAttribute(declaration.text, name, declarations);
      if (declaration.space) cachedVariableType(declaration, declarations);
    } catch {
      // What cannot be worked out is an error only where it is needed.
    }
  }
}

/** wgsl_reflect gets a few expressions wrong without a word, so the compiler is asked whether it agrees. */
async function checkEvaluated(device: GPUDevice, { code, declarations }: VertexFunction): Promise<void> {
  const evaluated = listEvaluated(declarations);
  if (evaluated.length === 0) return;
  const assertions = evaluated.map(([expression, value]) => `const_assert((${expression}) == ${value});`);
  if (!(await findCompileError(device, `${code}\n${assertions.join('')}`))) return;

  // A value is known to be wrong only if the opposite assertion compiles.
  for (const [expression, value] of evaluated) {
    const error = await findCompileError(device, `${code}\nconst_assert((${expression}) != ${value});`);
    if (!error) refuseExpression(expression);
  }
}

async function readVertexFunction(
  device: GPUDevice,
  code: string,
  entryPoint?: string,
): Promise<VertexFunction> {
  await checkCode(device, code);
  const shader = reflectVertexFunction(code, entryPoint);
  evaluateAhead(shader);
  await checkEvaluated(device, shader);
  return shader;
}

/** Checks a module and describes one of its vertex functions. That is done only the first time. */
export async function cachedVertexFunction(
  context: Context,
  code: string,
  entryPoint?: string,
): Promise<VertexFunction> {
  if (typeof code !== 'string') refuse('code', code, 'WGSL, as a string');
  if (typeof (entryPoint ?? '') !== 'string') {
    refuse('entryPoint', entryPoint, 'the name of a @vertex function');
  }

  const { device } = context;
  const key = JSON.stringify([entryPoint, code]);
  try {
    return await context.wait(
      cache.findOrCreate(device, key, () => readVertexFunction(device, code, entryPoint)),
    );
  } catch (error) {
    // A lost device finds no fault in any code, so we may have read some that does not compile.
    await context.waitForLoss();
    throw error;
  }
}
