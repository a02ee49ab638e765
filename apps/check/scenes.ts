// The scenes of the check. Real GPUs go wrong where threads work together, so each scene spans many
// workgroups. No count is a multiple of a workgroup's size, so the last one is always part empty.
import {
  type Attribute,
  type Geometry,
  lookAt,
  type Mat4,
  multiply,
  orthographic,
  perspective,
  rotation,
  scaling,
  translation,
  type View,
} from 'clipspace';
import {
  buildCloud,
  buildHills,
  buildLineStrips,
  buildTriangleList,
  buildTriangleStrips,
  createRandom,
} from './shapes.ts';

export interface Scene {
  geometry: Geometry;
  view: View;
}

/** Beyond 524,288, a scan on a real GPU has three levels, and each of its threads takes several vertices. */
const MANY_POINTS = 530_003;
/** This gives 135,200 triangles. Beyond 131,072, a scan has two levels on a software adapter too. */
const LARGE_SIDE = 261;
const SMALL_SIDE = 151;
/** Beyond 4,096, a scan on a real GPU has two levels. */
const INSTANCES = 5003;
const JOINTS = 16;

const VIEWPORT = { width: 1280, height: 720 };
const ASPECT = VIEWPORT.width / VIEWPORT.height;
const UP = [0, 1, 0];
const CURSOR = { x: 610.3, y: 420.7, radius: 30 };
const RECTANGLE = [300.5, 200.5, 900.5, 600.5];
/** A star of five points, whose edges cross, so that its middle is outside it. */
const LASSO = [640.2, 30.1, 930.4, 690.3, 170.6, 270.5, 1110.8, 280.7, 350.1, 680.9];
const CLIP_PLANES = [
  [1, 0.2, 0.1, 0.45],
  [-0.8, 0.1, 0.5, 0.6],
];

function asFloats(data: Float32Array): Attribute {
  return { data, format: 'float32x3' };
}

/** Builds a view from within the cube, so that some of a shape is behind the eye and beyond each boundary. */
function buildInsideView(): View {
  return {
    projection: perspective({ fovY: 1, aspect: ASPECT, near: 0.35, far: 1.6 }),
    orientation: lookAt([0.1, 0.35, 0.7], [0, 0, 0.1], UP),
    model: rotation([0.1, 1, 0], 0.3),
    viewport: VIEWPORT,
    cursor: CURSOR,
    region: RECTANGLE,
  };
}

/** Builds a view of so little of a shape that a spatial index pays on every adapter. */
function buildNarrowView(): View {
  return {
    ...buildInsideView(),
    projection: perspective({ fovY: 0.2, aspect: ASPECT, near: 0.35, far: 1.6 }),
    region: LASSO,
  };
}

/** Builds a depth image of upright bars, which stand part of the way into the inside view. */
function buildOccluder(): View['occluder'] {
  const { width, height } = VIEWPORT;
  const data = new Float32Array(width * height);
  for (let i = 0; i < data.length; i++) data[i] = (i % width) % 200 < 80 ? 0.5 : 1;
  return { data, width, height };
}

/** Builds the inside view with all that can narrow an answer. */
function buildObstructedView(): View {
  return { ...buildInsideView(), clipPlanes: CLIP_PLANES, region: LASSO, occluder: buildOccluder() };
}

/** Packs `count` matrices, each of which `buildMatrix` makes afresh. */
function packMatrices(count: number, buildMatrix: () => Mat4): Float32Array {
  const matrices = new Float32Array(16 * count);
  for (let i = 0; i < count; i++) matrices.set(buildMatrix(), 16 * i);
  return matrices;
}

function buildTriangles(side: number): Geometry {
  return {
    positions: asFloats(buildHills(side)),
    topology: 'triangle-list',
    indices: buildTriangleList(side),
    cullMode: 'back',
  };
}

function buildPoints(): Geometry {
  return { positions: asFloats(buildCloud(MANY_POINTS, 1)) };
}

export function buildPointScene(): Scene {
  return { geometry: buildPoints(), view: buildObstructedView() };
}

export function buildNarrowPointScene(): Scene {
  return { geometry: buildPoints(), view: buildNarrowView() };
}

export function buildTriangleScene(): Scene {
  const geometry = { ...buildTriangles(LARGE_SIDE), normals: asFloats(buildCloud(LARGE_SIDE ** 2, 2)) };
  return { geometry, view: buildObstructedView() };
}

export function buildNarrowTriangleScene(): Scene {
  return { geometry: buildTriangles(LARGE_SIDE), view: buildNarrowView() };
}

export function buildHalfFloatLineScene(): Scene {
  const geometry: Geometry = {
    // The library rounds a plain array to the format.
    positions: { data: Array.from(buildHills(SMALL_SIDE)), format: 'float16x3' },
    topology: 'line-strip',
    indices: buildLineStrips(SMALL_SIDE),
  };
  return { geometry, view: buildInsideView() };
}

/** Builds quantised strips of triangles, under a parallel projection in OpenGL's convention. */
export function buildQuantisedStripScene(): Scene {
  const data = Int16Array.from(buildHills(SMALL_SIDE), (value) => Math.round(32767 * value));
  const geometry: Geometry = {
    positions: { data, format: 'snorm16x3' },
    topology: 'triangle-strip',
    indices: buildTriangleStrips(SMALL_SIDE),
    cullMode: 'back',
  };
  const convention = 'opengl';
  const volume = { left: -0.8, right: 0.8, bottom: -0.45, top: 0.45, near: 0.1, far: 1.4 };
  const projection = orthographic({ ...volume, convention });
  return { geometry, view: { ...buildInsideView(), projection, convention } };
}

/** Builds lines on the Earth's surface, in metres from its centre, where f32s are a quarter of a metre apart. */
export function buildDistantLineScene(): Scene {
  const place = [4.1e6, 3.2e6, -3.7e6];
  // An even side pairs the vertices off within their rows.
  const hills = buildHills(SMALL_SIDE - 1);
  const data = Float64Array.from(hills, (value, i) => value + place[i % 3]);
  const geometry: Geometry = { positions: { data, format: 'float64x3' }, topology: 'line-list' };
  const view = buildInsideView();
  const model = multiply(view.model!, translation(place.map((value) => -value)));
  return { geometry, view: { ...view, model } };
}

/** Builds triangles that two morph targets move, and then four joints for each vertex. */
export function buildPosedScene(): Scene {
  const random = createRandom(3);
  const count = SMALL_SIDE ** 2;
  const targets = [4, 5].map((seed) => ({
    positions: asFloats(buildCloud(count, seed)),
    normals: asFloats(buildCloud(count, seed + 2)),
  }));
  const joints = Uint8Array.from({ length: 4 * count }, () => random(0, JOINTS));
  const weights = Uint8Array.from({ length: 4 * count }, () => random(1, 256));
  const matrices = packMatrices(JOINTS, () => rotation([random(-1, 1), 1, random(-1, 1)], random(0, 0.02)));
  const geometry: Geometry = {
    ...buildTriangles(SMALL_SIDE),
    normals: asFloats(buildCloud(count, 8)),
    morph: { targets, weights: [0.002, -0.003] },
    skin: {
      joints: { data: joints, format: 'uint8x4' },
      weights: { data: weights, format: 'unorm8x4' },
      matrices,
    },
  };
  return { geometry, view: buildInsideView() };
}

/** Builds thousands of small patches of triangles, each turned and scaled in its own way. */
export function buildInstanceScene(): Scene {
  const random = createRandom(9);
  const between = (low: number, high: number): number[] => [0, 1, 2].map(() => random(low, high));
  const instances = packMatrices(INSTANCES, () =>
    multiply(
      translation(between(-1, 1)),
      rotation(between(-1, 1), random(0, 6)),
      scaling(between(0.03, 0.08)),
    ),
  );
  const geometry = { ...buildTriangles(3), normals: asFloats(buildCloud(9, 10)), instances };
  return { geometry, view: buildInsideView() };
}

/**
 * Builds those patches on both sides of a wall that has one small window, and keeps those of middling size. The image's
 * sides are odd, as are those of most of its pyramid's levels.
 */
export function buildHiddenInstanceScene(): Scene {
  const width = VIEWPORT.width + 1;
  const height = VIEWPORT.height + 1;
  const data = new Float32Array(width * height).fill(0.5);
  for (let row = 300; row < 400; row++) data.fill(1, row * width + 500, row * width + 700);
  const view: View = {
    projection: perspective({ fovY: 0.5, aspect: ASPECT, near: 2, far: 9 }),
    orientation: lookAt([0.5, 1, 4], [0, 0, 0], UP),
    viewport: VIEWPORT,
    instanceOccluder: { data, width, height },
    instanceSize: [30, 55],
  };
  return { geometry: buildInstanceScene().geometry, view };
}
