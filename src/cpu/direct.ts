// The commonest small call: packed f32 positions to `window` and `codes`. A hundred vertices take less time than the
// general checks do, so this takes only input that is plainly right, and leaves all else to them.
import type { Geometry } from '../geometry/geometry.ts';
import type { Output, Result, TransformOptions } from '../geometry/outputs.ts';
import { emptyLens, type Lens, buildLens } from '../viewing/lens.ts';
import type { View } from '../viewing/view.ts';
import { loadSimd, loadView } from './wasm.ts';

let lens: Lens | undefined;
/** The kernel's outputs, as long as the last call's. */
let made: Result | undefined;

function isBare(g: Geometry): boolean {
  const isRigid = g.instances === undefined && g.morph === undefined && g.skin === undefined;
  const isCloud = g.normals === undefined && g.indices === undefined && g.topology === undefined;
  const isPlain = g.box === undefined && g.cullMode === undefined && g.frontFace === undefined;
  if (!(isRigid && isCloud && isPlain && g.positions)) return false;
  const { offset, stride, count } = g.positions;
  return offset === undefined && stride === undefined && count === undefined;
}

function isDefault({ outputs, passes }: TransformOptions<Output>): boolean {
  if (passes !== undefined || outputs === undefined) return passes === undefined;
  return (
    Array.isArray(outputs) && outputs.length === 2 && outputs.includes('window') && outputs.includes('codes')
  );
}

export function transformDirectly(
  geometry: Geometry,
  view: View,
  options: TransformOptions<Output>,
): Result | undefined {
  if (!geometry || !options || typeof options !== 'object') return undefined;
  if (!isBare(geometry) || !isDefault(options) || view?.clipPlanes !== undefined) return undefined;
  const { data, format } = geometry.positions;
  const components = format === 'float32x3' ? 3 : format === 'float32x4' ? 4 : 0;
  const count = data instanceof Float32Array ? data.length / components : 0;
  const simd = loadSimd();
  if (!simd || !(count > 0 && count <= simd.constants.BLOCK && Number.isInteger(count))) return undefined;
  const { into = { codes: new Uint32Array(count), window: new Float32Array(4 * count) } } = options;
  const [window, codes] = [into?.window, into?.codes];
  if (!(window instanceof Float32Array && window.length === 4 * count)) return undefined;
  if (!(codes instanceof Uint32Array && codes.length === count)) return undefined;

  const { constants, floats, words } = simd;
  const { composite } = buildLens(view, (lens ??= emptyLens()));
  loadView(simd, lens);
  for (let i = 0; i < 16; i++) floats[(constants.matrix >> 2) + i] = composite[i];
  floats.set(data as Float32Array, constants.input >> 2);
  simd.run.vertices(constants.input, count, 4 * components, components, false, false);
  if (made?.codes.length !== count)
    made = {
      codes: words.subarray(constants.codes / 4, constants.codes / 4 + count),
      window: floats.subarray(constants.window / 4, constants.window / 4 + 4 * count),
    };
  window.set(made.window);
  codes.set(made.codes);
  return { codes, window };
}
