// What there is to measure. It imports nothing, so that the command line can read it without a browser.

const MAIN = 4_000_000;
/** Its triangles. */
const DRAGON = 871_414;

export interface CasePlan {
  about: string;
  sizes: number[];
  rounds: number;
  /** Runs in one sample; by default, enough for a million elements. */
  repeats?: number;
  /** What a size counts, where that is not vertices. `--sizes` leaves such a case alone. */
  unit?: string;
}

export const PLAN = {
  resident: {
    about: 'xyzw to window and codes on the GPU, beside the peers',
    sizes: [1000, 100_000, MAIN],
    rounds: 9,
  },
  large: { about: 'the same beside hand-written kernels only', sizes: [16_777_216], rounds: 3 },
  formats: { about: 'each input format, instances and normals', sizes: [1_048_576], rounds: 9 },
  cull: { about: 'the visible points, in order', sizes: [MAIN], rounds: 9 },
  clip: { about: "the dragon's triangles, clipped", sizes: [DRAGON], rounds: 5, unit: 'triangles' },
  skin: { about: 'four joints a vertex, beside three.js', sizes: [1_000_000], rounds: 5 },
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
    sizes: [MAIN],
    rounds: 7,
    repeats: 3,
  },
  ray: {
    about: 'a pick on a still mesh, with its read',
    sizes: [DRAGON],
    rounds: 5,
    unit: 'triangles',
    repeats: 3,
  },
  moving: {
    about: 'a pick on a mesh that has moved',
    sizes: [DRAGON],
    rounds: 5,
    unit: 'triangles',
    repeats: 1,
  },
  build: { about: 'making an index', sizes: [DRAGON], rounds: 3, unit: 'triangles', repeats: 1 },
  lasso: { about: 'the points in a lasso, with their read', sizes: [1_000_000], rounds: 3 },
  cpu: { about: 'transformCpu and verify, beside the CPU libraries', sizes: [100, 1000, MAIN], rounds: 9 },
  outputs: { about: 'each output and kind of input on the CPU', sizes: [437_645], rounds: 7 },
  start: {
    about: 'from a new device to the first frame',
    sizes: [1000],
    rounds: 3,
    unit: 'triangles',
    repeats: 1,
  },
  'round-trip': {
    about: 'from an array to arrays, with upload and readback',
    sizes: [1000, 100_000, MAIN],
    rounds: 9,
  },
  stream: { about: 'a round trip far larger than any buffer', sizes: [50_000_000], rounds: 3 },
  encode: {
    about: "the CPU's time to record small jobs",
    sizes: [1000],
    rounds: 9,
    unit: 'jobs',
    repeats: 5,
  },
} satisfies Record<string, CasePlan>;

export type CaseName = keyof typeof PLAN;

/** `contender` should get through at least `floor` times as many elements a second as the fastest of `others`. */
export interface Target {
  case: CaseName;
  size: number;
  contender: string;
  others: string[];
  floor: number;
  aim?: number;
}

/** `others` is one contender, or several of which the fastest counts. */
function target(
  name: CaseName,
  contender: string,
  others: string | string[],
  floor: number,
  aim?: number,
): Target {
  return { case: name, size: PLAN[name].sizes.at(-1)!, contender, others: [others].flat(), floor, aim };
}

export const TARGETS: Target[] = [
  target('resident', 'fused', 'three.js TSL', 3, 4),
  target('resident', 'fused', 'copy kernel', 0.7, 0.9),
  { ...target('resident', 'fused', 'one vertex a thread', 1), size: 1000 },
  { ...target('resident', 'fused', 'one vertex a thread', 1), size: 100_000 },
  target('formats', 'float32x3', 'float32x4', 1 / 1.15),
  target('formats', 'float64x3', 'float32x3', 1 / 2),
  target('formats', 'sint32x3', 'float32x3', 1 / 2),
  target('formats', '64 instances', 'float32x3', 1 / 1.5),
  target('formats', '64 f64 instances', 'float32x3', 1 / 2),
  target('cull', 'ordered cull', 'fused', 0.5),
  target('cull', 'ordered cull', 'unordered atomicAdd cull', 0, 1),
  target('clip', 'cut by the volume', 'all inside', 0.5),
  target('skin', 'skinned and projected', 'three.js computeSkinning', 2),
  target('meshes', 'each moving', 'as one rigid mesh', 0.5),
  target('instances', 'visibleInstances', 'three.js intersectsBox', 1),
  target('index', '0.1% in view, indexed', '0.1% in view', 10, 30),
  target('index', '2% in view, indexed', '2% in view', 4, 8),
  target('index', 'everything, indexed', 'everything', 0.8, 1),
  target('index', '0.1% in view, indexed', 'as many of a quarter, indexed', 0.5),
  target('index', 'a hover, indexed', 'a hover', 10),
  target('index', 'a hover, indexed', 'an empty submit and read', 0, 1 / 3),
  target('moving', 'uploaded and picked', 'three-mesh-bvh, refitted', 1),
  target('build', 'prepare with an index', 'three-mesh-bvh', 1),
  target('lasso', 'selected, indexed', 'three-mesh-bvh', 1),
  target('cpu', 'transformCpu', ['gl-matrix', 'wgpu-matrix', 'three.js Vector4'], 3),
  target('cpu', 'verify', 'gl-matrix', 0.5),
  ...[100, 1000].map((size) => ({ ...target('cpu', 'transformCpu', 'three.js Vector4', 1), size })),
  ...['visible', 'bounds', 'selected', 'picked'].map((name) =>
    target('outputs', name, 'window and codes', 1 / 3),
  ),
  target('outputs', 'clipped triangles', 'window and codes', 1 / 90),
  target('stream', 'engine.transform', 'a tenth of them', 0.8),
  target('encode', 'job.encode', 'uniform write and dispatch', 1 / 1.5),
];
