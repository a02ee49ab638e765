// This file holds what docs/conventions.md says of a view: its volume, its clip codes and its viewport.
import { dot, toCartesian } from './algebra.ts';
import { MARGIN, signOf } from './margins.ts';

/** In every convention NPC reach up to 1. `low` is where x, y and z start. */
export const CONVENTIONS = {
  webgpu: { low: [-1, -1, 0], nearZ: 0, farZ: 1, origin: 'top-left' },
  'webgpu-reversed': { low: [-1, -1, 0], nearZ: 1, farZ: 0, origin: 'top-left' },
  opengl: { low: [-1, -1, -1], nearZ: -1, farZ: 1, origin: 'bottom-left' },
  phigs: { low: [0, 0, 0], nearZ: 1, farZ: 0, origin: 'bottom-left' },
};

const BEHIND = 64;
const INVALID = 128;
const FIRST_PLANE = 256;

const conventionOf = (view) => CONVENTIONS[view.convention ?? 'webgpu'];
const isReversed = (view) => conventionOf(view).nearZ === 1;

/** Returns how far inside the left, right, bottom, top, near and far sides and each clip plane a point is. */
export function boundaryDistances(view, clip, world) {
  const { min, max } = view.limits ?? { min: conventionOf(view).low, max: [1, 1, 1] };
  const w = clip[3];
  const sides = (axis) => [clip[axis] - min[axis] * w, max[axis] * w - clip[axis]];
  const nearAndFar = isReversed(view) ? sides(2).reverse() : sides(2);
  const planes = (view.clipPlanes ?? []).map((plane) => dot(plane, world));
  return [...sides(0), ...sides(1), ...nearAndFar, ...planes];
}

/** Returns 1 inside a boundary, -1 outside it, and 0 exactly on it, as a point at infinity can be. */
export const sideOf = (distance) => (distance === 0 ? 0 : signOf(distance, MARGIN.boundary));

export function clipCode({ isValid, clip, distances }) {
  if (!isValid) return INVALID;
  let code = sideOf(clip[3]) > 0 ? 0 : BEHIND;
  for (const [k, distance] of distances.entries()) {
    if (sideOf(distance) < 0) code |= k < 6 ? 1 << k : FIRST_PLANE << (k - 6);
  }
  return code;
}

/** Says whether the vertices are all beyond one and the same boundary. */
export const areAllOutside = (vertices) => vertices.map(clipCode).reduce((a, b) => a & b) !== 0;

export const toNdc = (clip) => [...toCartesian(clip), 1 / clip[3]];

export function toWindow(view, clip) {
  const { low, origin: usualOrigin } = conventionOf(view);
  const { x = 0, y = 0, width, height, minDepth = 0, maxDepth = 1, origin = usualOrigin } = view.viewport;
  const [across, up, deep] = toCartesian(clip).map((value, axis) => (value - low[axis]) / (1 - low[axis]));
  return [
    x + width * across,
    y + height * (origin === 'top-left' ? 1 - up : up),
    minDepth + (maxDepth - minDepth) * deep,
    1 / clip[3],
  ];
}

/** Returns window x and y times w, and then w. They are linear in `clip`, even behind the eye. */
export function homogeneousWindow(view, [x, y, , w]) {
  const [x0, y0] = toWindow(view, [0, 0, 0, 1]);
  const [x1, y1] = toWindow(view, [1, 1, 0, 1]);
  return [x0 * w + (x1 - x0) * x, y0 * w + (y1 - y0) * y, w];
}

/** Turns a window depth into a number that grows by 1 from the near plane to the far one. */
export function farness(view, depth) {
  const { minDepth = 0, maxDepth = 1 } = view.viewport;
  const deep = (depth - minDepth) / (maxDepth - minDepth);
  return isReversed(view) ? 1 - deep : deep;
}
