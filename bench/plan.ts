// What there is to measure. It imports nothing, so that the command line can read it without a browser.

const MAIN = 4_194_304;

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
  clip: { about: "the dragon's triangles, clipped", sizes: [871_414], rounds: 5, unit: 'triangles' },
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
  cpu: { about: 'transformCpu and verify, beside the CPU libraries', sizes: [1000, MAIN], rounds: 9 },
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

export const TARGETS: Target[] = [
  { case: 'resident', size: MAIN, contender: 'fused', others: ['three.js TSL'], floor: 3, aim: 4 },
  { case: 'resident', size: MAIN, contender: 'fused', others: ['copy kernel'], floor: 0.7, aim: 0.9 },
  { case: 'resident', size: 1000, contender: 'fused', others: ['one vertex a thread'], floor: 1 },
  { case: 'resident', size: 100_000, contender: 'fused', others: ['one vertex a thread'], floor: 1 },
  { case: 'formats', size: 1_048_576, contender: 'float32x3', others: ['float32x4'], floor: 1 / 1.15 },
  ...Object.entries({ float64x3: 2, sint32x3: 2, '64 instances': 1.5, '64 f64 instances': 2 }).map(
    ([contender, times]): Target => ({
      case: 'formats',
      size: 1_048_576,
      contender,
      others: ['float32x3'],
      floor: 1 / times,
    }),
  ),
  { case: 'cull', size: MAIN, contender: 'ordered cull', others: ['fused'], floor: 0.5 },
  {
    case: 'cull',
    size: MAIN,
    contender: 'ordered cull',
    others: ['unordered atomicAdd cull'],
    floor: 0,
    aim: 1,
  },
  {
    case: 'skin',
    size: 1_000_000,
    contender: 'skinned and projected',
    others: ['three.js computeSkinning'],
    floor: 2,
  },
  { case: 'meshes', size: 2000, contender: 'each moving', others: ['as one rigid mesh'], floor: 0.5 },
  {
    case: 'instances',
    size: 200_000,
    contender: 'visibleInstances',
    others: ['three.js intersectsBox'],
    floor: 1,
  },
  { case: 'clip', size: 871_414, contender: 'cut by the volume', others: ['all inside'], floor: 0.5 },
  {
    case: 'cpu',
    size: MAIN,
    contender: 'transformCpu',
    others: ['gl-matrix', 'wgpu-matrix', 'three.js Vector4'],
    floor: 3,
  },
  { case: 'cpu', size: MAIN, contender: 'verify', others: ['gl-matrix'], floor: 0.5 },
  {
    case: 'round-trip',
    size: MAIN,
    contender: 'engine.transform',
    others: ['upload and read back only'],
    floor: 0.8,
  },
  {
    case: 'stream',
    size: 50_000_000,
    contender: 'engine.transform',
    others: ['a tenth of them'],
    floor: 0.8,
  },
  {
    case: 'encode',
    size: 1000,
    contender: 'job.encode',
    others: ['uniform write and dispatch'],
    floor: 1 / 1.5,
  },
];
