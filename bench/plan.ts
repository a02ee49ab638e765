// Lists the benchmark's cases, with their sizes and rounds; cases.ts has their contenders. This file imports
// nothing, so that the command line can read it without a browser.

/** The library's main job has this many vertices. */
const MAIN_SIZE = 4_000_000;
const DRAGON_VERTICES = 437_645;
const DRAGON_TRIANGLES = 871_414;

export interface CasePlan {
  /** `--help` shows this beside the case's name. */
  about: string;
  /** The case is raced once at each size. */
  sizes: number[];
  /** Each contender is timed this many times. */
  rounds: number;
  /** One timing covers this many runs. The default is in run.ts, and aims at a million elements. */
  repeats?: number;
  /** This says what a size counts, and keeps `--sizes` from changing the case. Without it, a size counts vertices. */
  unit?: string;
}

export const PLAN = {
  resident: {
    about: 'xyzw to window and codes on the GPU, beside the peers',
    sizes: [1000, 100_000, MAIN_SIZE],
    rounds: 9,
  },
  large: {
    about: 'the same beside hand-written kernels only',
    sizes: [16_777_216],
    rounds: 3,
  },
  formats: {
    about: 'each input format, instances and normals',
    sizes: [1_048_576],
    rounds: 9,
  },
  cull: {
    about: 'the visible points, in order',
    sizes: [MAIN_SIZE],
    rounds: 9,
  },
  clip: {
    about: "the dragon's triangles, clipped",
    sizes: [DRAGON_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
  },
  skin: {
    about: 'four joints a vertex, beside three.js',
    sizes: [1_000_000],
    rounds: 5,
  },
  morph: {
    about: 'a face of 60 targets with normals',
    sizes: [5000],
    rounds: 5,
    unit: 'vertices',
  },
  meshes: {
    about: 'the dragon as many moving meshes, culled',
    sizes: [2000],
    rounds: 7,
    unit: 'meshes',
    repeats: 1,
  },
  instances: {
    about: 'whole dragons, culled by their boxes',
    sizes: [200_000],
    rounds: 7,
    unit: 'instances',
    repeats: 1,
  },
  index: {
    about: 'points culled and hovered over, with a spatial index and without',
    sizes: [MAIN_SIZE],
    rounds: 7,
    repeats: 3,
  },
  ray: {
    about: 'a pick on a still mesh, with its read',
    sizes: [DRAGON_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 3,
  },
  moving: {
    about: 'a pick on a mesh that has moved',
    sizes: [DRAGON_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 1,
  },
  build: {
    about: 'making an index',
    sizes: [DRAGON_TRIANGLES],
    rounds: 3,
    unit: 'triangles',
    repeats: 1,
  },
  lasso: {
    about: 'the points in a lasso, with their read',
    sizes: [1_000_000],
    rounds: 3,
  },
  'cpu-ray': {
    about: 'picks all over a still mesh, on the CPU',
    sizes: [DRAGON_TRIANGLES],
    rounds: 9,
    unit: 'triangles',
    repeats: 4000,
  },
  'cpu-lasso': {
    about: 'the points in a lasso, on the CPU',
    sizes: [MAIN_SIZE],
    rounds: 9,
    repeats: 3,
  },
  'cpu-hover': {
    about: 'the nearest point, on the CPU',
    sizes: [MAIN_SIZE / 10, MAIN_SIZE],
    rounds: 5,
    repeats: 20,
  },
  'picker-meshes': {
    about: 'picks in a three.js scene of small meshes',
    sizes: [3000],
    rounds: 9,
    unit: 'meshes',
    repeats: 400,
  },
  'picker-still': {
    about: 'the same on one still mesh',
    sizes: [DRAGON_TRIANGLES],
    rounds: 3,
    unit: 'triangles',
    repeats: 40,
  },
  'picker-skinned': {
    about: 'the same, skinned, in a new pose each time',
    sizes: [DRAGON_TRIANGLES],
    rounds: 3,
    unit: 'triangles',
    repeats: 3,
  },
  'picker-select': {
    about: 'instances selected by the picker, by the shape of the region',
    sizes: [50_000],
    rounds: 3,
    unit: 'instances',
    repeats: 1,
  },
  regions: {
    about: 'selected, by the shape of the region',
    sizes: [MAIN_SIZE],
    rounds: 5,
    repeats: 1,
  },
  'cpu-regions': {
    about: 'the same on the CPU',
    sizes: [1_000_000],
    rounds: 7,
    repeats: 1,
  },
  touched: {
    about: 'the triangles that a region touches',
    sizes: [DRAGON_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 1,
  },
  cpu: {
    about: 'transformCpu and verify, beside the CPU libraries',
    sizes: [100, 1000, MAIN_SIZE],
    rounds: 9,
  },
  outputs: {
    about: 'each output and kind of input on the CPU',
    sizes: [DRAGON_VERTICES],
    rounds: 7,
  },
  start: {
    about: 'from a new device to the first frame',
    sizes: [1000],
    rounds: 3,
    unit: 'triangles',
    repeats: 1,
  },
  'round-trip': {
    about: 'from an array to arrays, with upload and readback',
    sizes: [1000, 100_000, MAIN_SIZE],
    rounds: 9,
  },
  stream: {
    about: 'a round trip far larger than any buffer',
    sizes: [50_000_000],
    rounds: 3,
  },
  encode: {
    about: "the CPU's time to record small jobs",
    sizes: [1000],
    rounds: 9,
    unit: 'jobs',
    repeats: 5,
  },
} satisfies Record<string, CasePlan>;

export type CaseName = keyof typeof PLAN;

/** Each line of the closing table compares one of our contenders with one peer in the same case. */
export const RATIOS: [caseName: CaseName, ours: string, peer: string][] = [
  ['resident', 'fused', 'one vertex a thread'],
  ['resident', 'fused', 'three.js TSL'],
  ['cull', 'ordered cull', 'unordered atomicAdd cull'],
  ['skin', 'skinned and projected', 'three.js computeSkinning'],
  ['instances', 'visibleInstances', 'three.js intersectsBox'],
  ['ray', 'picked, indexed', 'three-mesh-bvh'],
  ['moving', 'uploaded and picked', 'three-mesh-bvh, refitted'],
  ['build', 'prepare with an index', 'three-mesh-bvh'],
  ['build', 'prepareCpu with an index', 'three-mesh-bvh'],
  ['cpu-ray', 'picked, indexed', 'three-mesh-bvh'],
  ['cpu-lasso', 'selected, indexed', 'three-mesh-bvh'],
  ['lasso', 'selected, indexed', 'three-mesh-bvh'],
  ['picker-meshes', 'picker.pick', 'three.js Raycaster'],
  ['picker-still', 'picker.pick', 'three.js Raycaster'],
  ['picker-skinned', 'picker.pick', 'three.js Raycaster'],
  ['cpu', 'transformCpu', 'three.js Vector4'],
  ['cpu', 'a CPU job', 'three.js Vector4'],
  ['encode', 'job.encode', 'uniform write and dispatch'],
];
