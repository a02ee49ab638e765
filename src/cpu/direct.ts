// A short cut for the commonest small call, which takes packed f32 positions to `window` and `codes`. A hundred
// vertices take less time than the general checks do, so this takes only input that is plainly right, and leaves all
// else to them.
import type { Geometry } from '../geometry/geometry.ts';
import type { Output, Result, TransformOptions } from '../geometry/outputs.ts';
import { buildLens, createLens, type Lens } from '../viewing/lens.ts';
import type { View } from '../viewing/view.ts';
import { loadSimd, loadView, type Simd } from './wasm.ts';

// These are kept from one call to the next, so that it need not allocate them.
let lens: Lens | undefined;
/** These are views of the kernel's outputs, as long as the last call's. */
let kernelOutputs: Result | undefined;

/** Whether a geometry has nothing but positions, and those nothing but their data and format. */
function hasOnlyPositions(geometry: Geometry): boolean {
  const isRigid =
    geometry.instances === undefined && geometry.morph === undefined && geometry.skin === undefined;
  const isPointCloud =
    geometry.normals === undefined && geometry.indices === undefined && geometry.topology === undefined;
  const hasNoCulling =
    geometry.box === undefined && geometry.cullMode === undefined && geometry.frontFace === undefined;
  if (!isRigid || !isPointCloud || !hasNoCulling || !geometry.positions) return false;
  const { offset, stride, count } = geometry.positions;
  return offset === undefined && stride === undefined && count === undefined;
}

/** Whether the options ask for just `window` and `codes`. */
function wantsDefaultOutputs({ outputs, passes }: TransformOptions<Output>): boolean {
  if (passes !== undefined) return false;
  if (outputs === undefined) return true;
  return (
    Array.isArray(outputs) && outputs.length === 2 && outputs.includes('window') && outputs.includes('codes')
  );
}

/** Runs the kernel on one block of packed positions, and returns views of what it has written. */
function runKernel(simd: Simd, view: View, data: Float32Array, components: number, count: number): Result {
  const { constants, floats, words } = simd;
  lens ??= createLens();
  const { composite } = buildLens(view, lens);
  loadView(simd, lens);
  // `>> 2` turns a byte address into an index of `floats` or `words`.
  for (let i = 0; i < 16; i++) floats[(constants.matrix >> 2) + i] = composite[i];
  floats.set(data, constants.input >> 2);

  const withPlanes = false;
  const withClipAndNdc = false;
  simd.run.vertices(constants.input, count, 4 * components, components, withPlanes, withClipAndNdc);

  if (kernelOutputs?.codes.length !== count) {
    const codesAt = constants.codes >> 2;
    const windowAt = constants.window >> 2;
    kernelOutputs = {
      codes: words.subarray(codesAt, codesAt + count),
      window: floats.subarray(windowAt, windowAt + 4 * count),
    };
  }
  return kernelOutputs;
}

/** Returns the result of a call that can take the short cut, and undefined for any other. */
export function transformDirectly(
  geometry: Geometry,
  view: View,
  options: TransformOptions<Output>,
): Result | undefined {
  if (!geometry || !options || typeof options !== 'object') return undefined;
  if (!hasOnlyPositions(geometry) || !wantsDefaultOutputs(options)) return undefined;
  if (view?.clipPlanes !== undefined) return undefined;

  // The positions must be whole f32 vertices that fit one block.
  const { data, format } = geometry.positions;
  if (!(data instanceof Float32Array)) return undefined;
  if (format !== 'float32x3' && format !== 'float32x4') return undefined;
  const components = format === 'float32x3' ? 3 : 4;
  const count = data.length / components;
  const simd = loadSimd();
  if (!simd || count === 0 || count > simd.constants.BLOCK || !Number.isInteger(count)) return undefined;

  // Any arrays of the caller's must be of just the right type and length. A null `into` is left for the general checks.
  const { into = { codes: new Uint32Array(count), window: new Float32Array(4 * count) } } = options;
  const window = into?.window;
  const codes = into?.codes;
  if (!(window instanceof Float32Array && window.length === 4 * count)) return undefined;
  if (!(codes instanceof Uint32Array && codes.length === count)) return undefined;

  const computed = runKernel(simd, view, data, components, count);
  window.set(computed.window);
  codes.set(computed.codes);
  return { codes, window };
}
