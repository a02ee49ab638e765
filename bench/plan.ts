// Lists the benchmark's cases, with their sizes and rounds; cases.ts has their contenders. This file imports
// nothing, so that the command line can read it without a browser.

/** The library's main job has this many vertices. */
const MAIN_SIZE = 4_000_000;

/** These are the Stanford dragon's counts. The built-in knot has a few more of each, so both fill the same sizes. */
const MODEL_VERTICES = 437_645;
const MODEL_TRIANGLES = 871_414;

/** The city of examples/city has this many. */
const CITY_TOWERS = 6400;

/** A cost is in seconds, at the plan's own sizes, on SwiftShader with two cores. It is rough. */
export interface Cost {
  /** This covers building the data, compiling, and checking each contender's output. */
  setUp: number;
  /** This covers one round. */
  round: number;
}

export interface CasePlan {
  /** `--help` shows this beside the case's name. */
  about: string;
  /** The case is raced once at each size. */
  sizes: number[];
  /** Each contender is timed this many times. */
  rounds: number;
  /** One timing covers this many runs. The default is in schedule.ts, and aims at a million elements. */
  repeats?: number;
  /** This says what a size counts, and keeps `--sizes` from changing the case. Without it, a size counts vertices. */
  unit?: string;
  /** The case cannot run without this library, which the installed package does not have. */
  needs?: 'three.js';
  /** This says what the yardstick is: clipspace's own, a peer that does the same job, or a floor that does less. */
  yardstick: 'ours' | 'peer' | 'floor';
  /** This is true where clipspace's contenders all run on the CPU, so that a real GPU saves no time. */
  isOnCpu?: boolean;
  /** This is the cost with no other library. */
  cost: Cost;
  /** The contenders from other libraries add this. */
  libraryCost?: Cost;
}

/** The cases that hover over a three.js scene have this in common. */
const HOVER = { needs: 'three.js', yardstick: 'peer', isOnCpu: true } as const;

export const PLAN = {
  resident: {
    about: 'xyzw to window and codes on the GPU',
    sizes: [1000, 100_000, MAIN_SIZE],
    rounds: 9,
    yardstick: 'floor',
    cost: { setUp: 12, round: 1 },
    libraryCost: { setUp: 11, round: 0.45 },
  },
  large: {
    about: 'the same, for far more vertices',
    sizes: [16_777_216],
    rounds: 3,
    yardstick: 'floor',
    cost: { setUp: 34, round: 1.6 },
  },
  formats: {
    about: 'each input format, instances and normals',
    sizes: [1_048_576],
    rounds: 9,
    yardstick: 'floor',
    cost: { setUp: 20, round: 0.4 },
  },
  cull: {
    about: 'the visible points, in order',
    sizes: [MAIN_SIZE],
    rounds: 9,
    yardstick: 'peer',
    cost: { setUp: 12, round: 0.2 },
  },
  clip: {
    about: 'triangles, clipped',
    sizes: [MODEL_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    yardstick: 'floor',
    cost: { setUp: 20, round: 0.5 },
  },
  skin: {
    about: 'a skin of four joints a vertex',
    sizes: [1_000_000],
    rounds: 5,
    yardstick: 'peer',
    cost: { setUp: 7, round: 0.3 },
    libraryCost: { setUp: 5, round: 0.7 },
  },
  morph: {
    about: 'a face of 60 targets with normals',
    sizes: [5000],
    rounds: 5,
    unit: 'vertices',
    yardstick: 'ours',
    cost: { setUp: 3, round: 1 },
  },
  meshes: {
    about: 'one model as many moving meshes, culled',
    sizes: [2000],
    rounds: 7,
    unit: 'meshes',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 8, round: 0.1 },
  },
  instances: {
    about: 'whole instances, culled by their boxes',
    sizes: [200_000],
    rounds: 7,
    unit: 'instances',
    repeats: 1,
    yardstick: 'peer',
    cost: { setUp: 5, round: 0.04 },
    libraryCost: { setUp: 1, round: 0.05 },
  },
  street: {
    about: 'a whole frame of a city, from the street',
    sizes: [CITY_TOWERS],
    rounds: 7,
    unit: 'towers',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 12, round: 1.5 },
    libraryCost: { setUp: 20, round: 4.5 },
  },
  overhead: {
    about: 'the same from above, where nothing is hidden',
    sizes: [CITY_TOWERS],
    rounds: 5,
    unit: 'towers',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 9, round: 4.2 },
  },
  pyramid: {
    about: 'a depth pyramid, built from an image',
    sizes: [1280 * 720, 3840 * 2160],
    rounds: 7,
    unit: 'texels',
    repeats: 3,
    yardstick: 'ours',
    cost: { setUp: 4, round: 0.5 },
  },
  'instance-tests': {
    about: 'instances culled by size and by a depth pyramid',
    sizes: [1_000_000],
    rounds: 5,
    unit: 'instances',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 12, round: 0.4 },
  },
  index: {
    about: 'points culled and hovered over, with a spatial index and without',
    sizes: [MAIN_SIZE],
    rounds: 7,
    repeats: 3,
    yardstick: 'ours',
    cost: { setUp: 54, round: 2 },
  },
  ray: {
    about: 'a pick on a still mesh, with its read',
    sizes: [MODEL_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 3,
    yardstick: 'peer',
    cost: { setUp: 8, round: 0.1 },
    libraryCost: { setUp: 3, round: 0.25 },
  },
  moving: {
    about: 'a pick on a mesh that has moved',
    sizes: [MODEL_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 1,
    yardstick: 'peer',
    cost: { setUp: 4, round: 0.04 },
    libraryCost: { setUp: 1, round: 0.1 },
  },
  build: {
    about: 'making an index',
    sizes: [MODEL_TRIANGLES],
    rounds: 3,
    unit: 'triangles',
    repeats: 1,
    yardstick: 'peer',
    cost: { setUp: 8, round: 0.7 },
    libraryCost: { setUp: 1, round: 0.6 },
  },
  lasso: {
    about: 'the points in a lasso, with their read',
    sizes: [1_000_000],
    rounds: 3,
    yardstick: 'peer',
    cost: { setUp: 8, round: 0.2 },
    libraryCost: { setUp: 4, round: 0.8 },
  },
  'cpu-ray': {
    about: 'picks all over a still mesh, on the CPU',
    sizes: [MODEL_TRIANGLES],
    rounds: 9,
    unit: 'triangles',
    repeats: 4000,
    yardstick: 'peer',
    isOnCpu: true,
    cost: { setUp: 4, round: 0.4 },
    libraryCost: { setUp: 3, round: 0.03 },
  },
  'cpu-lasso': {
    about: 'the points in a lasso, on the CPU',
    sizes: [MAIN_SIZE],
    rounds: 9,
    repeats: 3,
    yardstick: 'peer',
    isOnCpu: true,
    cost: { setUp: 15, round: 0.2 },
    libraryCost: { setUp: 5, round: 0.04 },
  },
  'cpu-hover': {
    about: 'the nearest point, on the CPU',
    sizes: [MAIN_SIZE / 10, MAIN_SIZE],
    rounds: 5,
    repeats: 20,
    yardstick: 'ours',
    isOnCpu: true,
    cost: { setUp: 15, round: 0.7 },
  },
  'picker-meshes': {
    ...HOVER,
    about: 'picks in a three.js scene of small meshes',
    sizes: [3000],
    rounds: 9,
    unit: 'meshes',
    repeats: 400,
    cost: { setUp: 2, round: 0.4 },
  },
  'picker-moving': {
    ...HOVER,
    about: 'the same, with every mesh moving',
    sizes: [3000],
    rounds: 5,
    unit: 'meshes',
    repeats: 40,
    cost: { setUp: 2, round: 0.2 },
  },
  'picker-still': {
    ...HOVER,
    about: 'picks on one still mesh',
    sizes: [MODEL_TRIANGLES],
    rounds: 7,
    unit: 'triangles',
    repeats: 20,
    cost: { setUp: 4, round: 1.6 },
  },
  'picker-skinned': {
    ...HOVER,
    about: 'the same, skinned, in a new pose each time',
    sizes: [MODEL_TRIANGLES],
    rounds: 3,
    unit: 'triangles',
    repeats: 2,
    cost: { setUp: 9, round: 4 },
  },
  'picker-boxes': {
    ...HOVER,
    about: 'picks among still instances',
    sizes: [100_000],
    rounds: 9,
    unit: 'instances',
    repeats: 40,
    cost: { setUp: 3, round: 0.6 },
  },
  'picker-forest': {
    ...HOVER,
    about: 'picks in a forest of 100 instanced meshes',
    sizes: [200_000],
    rounds: 5,
    unit: 'instances',
    repeats: 100,
    cost: { setUp: 3, round: 0.2 },
  },
  'picker-behind': {
    ...HOVER,
    about: 'picks with every instance behind the camera',
    sizes: [200_000],
    rounds: 5,
    unit: 'instances',
    repeats: 400,
    cost: { setUp: 2, round: 0.02 },
  },
  'picker-trail': {
    ...HOVER,
    about: 'picks on a changing line of 100 points, in a long buffer',
    sizes: [1_000_000],
    rounds: 5,
    unit: 'points',
    repeats: 400,
    cost: { setUp: 0.5, round: 0.05 },
  },
  'picker-morphs': {
    ...HOVER,
    about: 'picks with every morphed mesh behind the camera',
    sizes: [2000],
    rounds: 5,
    unit: 'meshes',
    repeats: 100,
    cost: { setUp: 0.5, round: 0.15 },
  },
  'picker-weights': {
    ...HOVER,
    about: 'picks among instances that each have their own morph',
    sizes: [1024],
    rounds: 5,
    unit: 'instances',
    repeats: 100,
    cost: { setUp: 0.5, round: 0.1 },
  },
  'picker-robots': {
    ...HOVER,
    about: 'picks on the sky above animated figures',
    sizes: [100],
    rounds: 5,
    unit: 'robots',
    repeats: 50,
    cost: { setUp: 1.5, round: 0.3 },
  },
  'picker-groups': {
    ...HOVER,
    about: 'picks on a mesh whose groups differ in their sides',
    sizes: [2000],
    rounds: 9,
    unit: 'groups',
    repeats: 50,
    cost: { setUp: 2, round: 0.4 },
  },
  'picker-select': {
    about: 'instances selected by the picker, by the shape of the region',
    sizes: [50_000],
    rounds: 3,
    unit: 'instances',
    repeats: 1,
    needs: 'three.js',
    yardstick: 'ours',
    isOnCpu: true,
    cost: { setUp: 11, round: 1.4 },
  },
  'raycast-skin': {
    ...HOVER,
    about: 'rays at a skin, in a new pose each time',
    sizes: [120_000],
    rounds: 5,
    unit: 'triangles',
    repeats: 4,
    cost: { setUp: 1.5, round: 0.8 },
  },
  'raycast-posed': {
    ...HOVER,
    about: 'the same, in a pose that it holds',
    sizes: [120_000],
    rounds: 5,
    unit: 'triangles',
    repeats: 4,
    cost: { setUp: 1, round: 0.4 },
  },
  'raycast-still': {
    ...HOVER,
    about: 'rays at one still mesh',
    sizes: [MODEL_TRIANGLES],
    rounds: 9,
    unit: 'triangles',
    repeats: 2000,
    cost: { setUp: 3, round: 0.1 },
  },
  regions: {
    about: 'selected, by the shape of the region',
    sizes: [MAIN_SIZE],
    rounds: 5,
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 74, round: 1.1 },
  },
  'cpu-regions': {
    about: 'the same on the CPU',
    sizes: [1_000_000],
    rounds: 7,
    repeats: 1,
    yardstick: 'ours',
    isOnCpu: true,
    cost: { setUp: 9, round: 0.1 },
  },
  touched: {
    about: 'the triangles that a region touches',
    sizes: [MODEL_TRIANGLES],
    rounds: 5,
    unit: 'triangles',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 51, round: 0.7 },
  },
  cpu: {
    about: 'transformCpu, a CPU job and verify',
    sizes: [100, 1000, MAIN_SIZE],
    rounds: 9,
    yardstick: 'peer',
    isOnCpu: true,
    cost: { setUp: 3, round: 0.8 },
    libraryCost: { setUp: 3, round: 0.5 },
  },
  outputs: {
    about: 'each output and kind of input on the CPU',
    sizes: [MODEL_VERTICES],
    rounds: 7,
    yardstick: 'ours',
    isOnCpu: true,
    cost: { setUp: 16, round: 1.2 },
  },
  start: {
    about: 'from a new device to the first frame',
    sizes: [1000],
    rounds: 3,
    unit: 'triangles',
    repeats: 1,
    yardstick: 'ours',
    cost: { setUp: 8, round: 5.3 },
  },
  'round-trip': {
    about: 'from an array to arrays, with upload and readback',
    sizes: [1000, 100_000, MAIN_SIZE],
    rounds: 9,
    yardstick: 'floor',
    cost: { setUp: 4, round: 1 },
  },
  stream: {
    about: 'a round trip far larger than any buffer',
    sizes: [50_000_000],
    rounds: 3,
    yardstick: 'ours',
    cost: { setUp: 20, round: 1.5 },
  },
  encode: {
    about: "the CPU's time to record small jobs",
    sizes: [1000],
    rounds: 9,
    unit: 'jobs',
    repeats: 5,
    yardstick: 'peer',
    cost: { setUp: 4, round: 0.1 },
  },
} satisfies Record<string, CasePlan>;

export type CaseName = keyof typeof PLAN;

/** Each line of the closing table compares one of our contenders with one peer in the same case. */
export const RATIOS: [caseName: CaseName, ours: string, peer: string][] = [
  ['resident', 'fused', 'one vertex a thread'],
  ['resident', 'fused', 'three.js TSL'],
  ['resident', 'fused, as for a real GPU', 'three.js TSL'],
  ['cull', 'ordered cull', 'unordered atomicAdd cull'],
  ['skin', 'skinned and projected', 'three.js computeSkinning'],
  ['instances', 'visibleInstances', 'three.js intersectsBox'],
  ['street', 'occlusion', 'three.js InstancedMesh'],
  ['street', 'occlusion and levels', 'three.js BatchedMesh, with levels'],
  ['street', 'occlusion and levels', 'three.js MeshletDrawingPipeline'],
  ['street', 'occlusion and levels', 'InstancedMesh2, with levels'],
  ['ray', 'picked, indexed', 'three-mesh-bvh'],
  ['moving', 'uploaded and picked', 'three-mesh-bvh, refitted'],
  ['build', 'prepare with an index', 'three-mesh-bvh'],
  ['build', 'prepareCpu with an index', 'three-mesh-bvh'],
  ['cpu-ray', 'picked, indexed', 'three-mesh-bvh'],
  ['cpu-lasso', 'selected, indexed', 'three-mesh-bvh'],
  ['lasso', 'selected, indexed', 'three-mesh-bvh'],
  ['picker-meshes', 'picker.pick', 'three.js Raycaster'],
  ['picker-meshes', 'picker.pick', 'ObjectBVH'],
  ['picker-moving', 'picker.pick', 'three.js Raycaster'],
  ['picker-moving', 'picker.pick', 'ObjectBVH, refitted'],
  ['picker-still', 'picker.pick', 'three.js Raycaster'],
  ['picker-still', 'picker.pick', 'MeshBVH'],
  ['picker-skinned', 'picker.pick', 'three.js Raycaster'],
  ['picker-skinned', 'picker.pick', 'SkinnedMeshBVH, refitted'],
  ['picker-boxes', 'picker.pick', 'three.js Raycaster'],
  ['picker-boxes', 'picker.pick', 'ObjectBVH'],
  ['raycast-skin', 'raycast', 'three.js Raycaster'],
  ['raycast-skin', 'raycast', 'SkinnedMeshBVH, refitted'],
  ['raycast-posed', 'raycast', 'three.js Raycaster'],
  ['raycast-posed', 'raycast', 'SkinnedMeshBVH'],
  ['raycast-still', 'raycast', 'MeshBVH'],
  ['cpu', 'transformCpu', 'three.js Vector4'],
  ['cpu', 'a CPU job', 'three.js Vector4'],
  ['encode', 'job.encode', 'uniform write and dispatch'],
];
