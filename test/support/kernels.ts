// The kernels that the engine makes, found by planning every output for every kind of geometry and adapter.
import { buildMesh } from '../../src/geometry/mesh.ts';
import { OUTPUTS, outputTraits } from '../../src/geometry/outputs.ts';
import { buildRequest } from '../../src/gpu/outputs/table.ts';
import { planJob } from '../../src/gpu/plan/job.ts';
import { PYRAMID_KERNELS } from '../../src/gpu/plan/pyramid.ts';
import { RESIDENT_KERNELS } from '../../src/gpu/engine.ts';
import { kernelCode, kernelConstants } from '../../src/gpu/plan/shader.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';

const KINDS = [
  'float16',
  'float32',
  'uint32',
  'sint32',
  ...['8', '16'].flatMap((bits) => ['uint', 'sint', 'unorm', 'snorm'].map((kind) => kind + bits)),
];
const FORMATS = [
  ...KINDS.flatMap((kind) => [kind, `${kind}x2`, `${kind}x3`, `${kind}x4`]),
  'float64x2',
  'float64x3',
];

const data = new Uint8Array(2 ** 24);
const attribute = (format, more) => ({ data, format, count: 600, ...more });
const plain = { positions: attribute('float32x3'), normals: attribute('float32x3') };

function* geometries() {
  for (const format of FORMATS) yield { ...plain, positions: attribute(format) };
  yield { ...plain, positions: attribute('uint16x2', { offset: 2 }), normals: attribute('float64x3') };
  const large = attribute('float32x4', { count: 2 ** 18 + 1 });
  yield { positions: large, normals: large };
  for (const topology of ['point-list', 'line-list', 'line-strip', 'triangle-list', 'triangle-strip']) {
    for (const indices of [undefined, new Uint8Array(9), new Uint16Array(9), new Uint32Array(9)])
      yield { ...plain, topology, indices };
    for (const Type of [Float32Array, Float64Array]) yield { ...plain, topology, instances: new Type(32) };
  }
  // Planning reads no more of a buffer than this.
  const buffer = { size: 36, usage: 0x80, mapState: 'unmapped', mapAsync() {} };
  for (const topology of ['line-strip', 'triangle-strip'])
    for (const format of ['uint16', 'uint32'])
      yield { ...plain, topology, indices: { data: buffer, format, count: 9 } };
  for (const cullMode of ['front', 'back']) yield { ...plain, topology: 'triangle-list', cullMode };
  for (const [format, joints, weights] of [
    ['float32x3', 'uint8x4', 'unorm16x4'],
    ['float64x3', 'float32x2', 'float32x2'],
    ['sint32x3', 'uint16'],
  ]) {
    const morph = { targets: [plain, { positions: attribute('snorm8x3') }], weights: [1, 1] };
    const skin = {
      joints: attribute(joints),
      weights: weights && attribute(weights),
      matrices: new Float32Array(16),
    };
    for (const pose of [{ morph }, { skin }, { morph, skin }])
      yield { ...plain, positions: attribute(format), ...pose };
  }
  yield { ...plain, topology: 'triangle-list', indices: [] };
  const many = attribute('float32x3', { count: 2 ** 16 });
  yield { positions: many, normals: many, topology: 'triangle-list', indices: new Uint32Array(9) };
}

const TUNINGS = [
  [true, 2 ** 27],
  [false, 2 ** 27],
  [false, 2 ** 16],
].map(([isFallbackAdapter, size]) =>
  tuningFor({
    adapterInfo: { isFallbackAdapter },
    limits: { maxStorageBufferBindingSize: size, maxBufferSize: 2 ** 28 },
  }),
);

/** A plan of each output, and of all together, for every kind of geometry and adapter. */
export function* everyPlan() {
  for (const geometry of geometries()) {
    const mesh = buildMesh(geometry);
    // How a format is decoded does not depend on which outputs are written.
    const possible = OUTPUTS.filter((output) => !outputTraits(output).missingInput?.(mesh));
    const sets = geometry.topology ? [possible, ...possible.map((output) => [output])] : [possible];
    for (const tuning of TUNINGS) {
      for (const outputs of sets) {
        for (const [staged, spatialIndex] of [[false], [true], [false, !mesh.skin && !mesh.morph]]) {
          yield planJob({ ...buildRequest(mesh, outputs, staged), spatialIndex }, tuning);
        }
      }
    }
  }
}

function* planned() {
  yield* RESIDENT_KERNELS;
  yield* PYRAMID_KERNELS;
  for (const { steps } of everyPlan()) yield* steps.map(({ kernel }) => kernel);
}

/** Each distinct pipeline, as the device is given it. */
export function everyPipeline() {
  const found = new Map();
  for (const kernel of planned()) {
    const [{ entry, lengths }, constants] = [kernel, kernelConstants(kernel)];
    const key = JSON.stringify([kernel.shader.name, entry, constants, Object.keys(lengths ?? {})]);
    if (!found.has(key))
      found.set(key, { file: kernel.shader.name, entry, constants, code: kernelCode(kernel) });
  }
  return [...found.values()];
}
