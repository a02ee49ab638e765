// A second opinion on `instanceSize` and `instanceOccluder`. It is written from their definitions alone, shares no code
// with the library, and looks at one texel after another.
import { IDENTITY, range, toCartesian, transform } from '../oracle/algebra.ts';
import { boxRound, instanceMatrices, posedPositions } from '../oracle/vertices.ts';
import { boundaryDistances, CONVENTIONS, toWindow } from '../oracle/view.ts';

/** These leave a close call open. They suit a scene in which f32 is good to a small part of a pixel. */
const MARGINS = {
  /** A box is this close to a boundary, or a corner to the eye's plane, as a share of the box's largest clip coordinate. */
  plane: 1e-4,
  /** A size is this close to a bound, in DC, and as a share of the size. */
  pixels: 0.02,
  sizeShare: 1e-3,
  /** A texel is nearer by no more than this: in window depth, or as a share of a distance. */
  depth: 1e-4,
};

function placeCorners(view, { min, max }, matrix) {
  return range(8).map((k) => {
    const corner = [...range(3).map((axis) => (k & (1 << axis) ? max : min)[axis]), 1];
    const world = transform(view.model ?? IDENTITY, transform(matrix, corner));
    const eye = transform(view.orientation ?? IDENTITY, world);
    const clip = transform(view.projection, eye);
    return { eye, clip, distances: boundaryDistances(view, clip, world) };
  });
}

/** Returns true above the margin, false below its negative, and undefined between. */
const isPositive = (value, margin) => (Math.abs(value) <= margin ? undefined : value > 0);
const all = (answers) => (answers.includes(false) ? false : answers.includes(undefined) ? undefined : true);

/** Returns 1 if a greater depth is further from the eye, and -1 if it is nearer. */
function depthSign(view) {
  if (view.instanceOccluder.encoding === 'distance') return 1;
  const { nearZ, farZ } = CONVENTIONS[view.convention ?? 'webgpu'];
  const { minDepth = 0, maxDepth = 1 } = view.viewport;
  return Math.sign((farZ - nearZ) * (maxDepth - minDepth));
}

/** Whether a rectangle of texels reaches past a side of the image that the viewport reaches past too. */
function leavesImage({ viewport, instanceOccluder: image }, min, max) {
  const { pixelRatio = 1 } = image;
  const start = [viewport.x ?? 0, viewport.y ?? 0];
  const end = [start[0] + viewport.width, start[1] + viewport.height];
  // A canvas is rounded to whole texels, so less than a texel and less than a pixel does not count.
  const gap = Math.min(1, pixelRatio);
  return [image.width, image.height].some(
    (side, axis) =>
      (min[axis] < 0 && -pixelRatio * start[axis] >= gap) ||
      (max[axis] > side && pixelRatio * end[axis] - side >= gap),
  );
}

/** Returns how far the furthest texel under a rectangle is, or undefined if it covers none. */
function furthestUnder(view, min, max) {
  const { data, width, height, flipY, encoding } = view.instanceOccluder;
  const sign = depthSign(view);
  let furthest;
  for (let j = Math.max(Math.floor(min[1]), 0); j < Math.min(max[1], height); j++) {
    for (let i = Math.max(Math.floor(min[0]), 0); i < Math.min(max[0], width); i++) {
      const value = data[(flipY ? height - 1 - j : j) * width + i];
      const hidesNothing = Number.isNaN(value) || (encoding === 'distance' && value <= 0);
      furthest = Math.max(furthest ?? -Infinity, hidesNothing ? Infinity : sign * value);
    }
  }
  return furthest;
}

/** Returns true if the instance could draw a pixel, false if it is well hidden, and undefined between. */
function isSeen(view, corners, { min, max }, size, margins) {
  const { width, height, pixelRatio = 1, encoding } = view.instanceOccluder;
  if (width * height === 0) return true;
  const isDistance = encoding === 'distance';
  if (isDistance && corners.some(({ eye }) => eye[3] <= 0)) return true;
  const depths = corners.map(({ eye, clip }) => (isDistance ? clip[3] / eye[3] : toWindow(view, clip)[2]));
  const nearest = Math.min(...depths.map((depth) => depthSign(view) * depth));
  const widened = (texels) => [
    [0, 1].map((axis) => pixelRatio * min[axis] - texels),
    [0, 1].map((axis) => pixelRatio * max[axis] + texels),
  ];

  const rectangle = widened(-1e-6);
  if (leavesImage(view, ...rectangle)) return true;
  const furthest = furthestUnder(view, ...rectangle);
  if (furthest === undefined) return undefined;
  if (furthest >= nearest) return true;

  const sizeMargin = margins.pixels + margins.sizeShare * size;
  const surroundings = widened(pixelRatio * (4 * size + 4 * sizeMargin) + 8);
  if (leavesImage(view, ...surroundings)) return undefined;
  const depthMargin = margins.depth * (isDistance ? nearest : 1);
  return furthestUnder(view, ...surroundings) < nearest - depthMargin ? false : undefined;
}

/** Returns true if an instance must be listed, false if it must not be, and undefined if either is right. */
function mustBeListed(view, corners, margins) {
  if (!corners.every(({ clip }) => clip.every(Number.isFinite))) return false;
  const planeMargin = margins.plane * Math.max(...corners.flatMap(({ clip }) => clip.map(Math.abs)));
  const reachesInside = (k) =>
    isPositive(Math.max(...corners.map(({ distances }) => distances[k])), planeMargin);
  const isInView = all(range(corners[0].distances.length).map(reachesInside));
  if (isInView === false) return false;

  const [least, most] = Array.from(view.instanceSize ?? [0, Infinity]);
  const isInFront = isPositive(Math.min(...corners.map(({ clip }) => clip[3])), planeMargin);
  if (isInFront === undefined) return undefined;
  if (!isInFront) return all([isInView, most === Infinity]);

  const rectangle = boxRound(corners.map(({ clip }) => toWindow(view, clip)));
  const size = Math.max(rectangle.max[0] - rectangle.min[0], rectangle.max[1] - rectangle.min[1]);
  const sizeMargin = margins.pixels + margins.sizeShare * size;
  return all([
    isInView,
    least === 0 || isPositive(size - least, sizeMargin),
    isPositive(most - size, sizeMargin),
    !view.instanceOccluder || isSeen(view, corners, rectangle, size, margins),
  ]);
}

/**
 * Sorts a geometry's instances into those that `visibleInstances` must list, those that it must not, and those that
 * are open. The view's `instanceOccluder`, if it has one, holds an array. `margins` replaces any of `MARGINS`.
 */
export function sortInstances(geometry, view, margins = {}) {
  const box = geometry.box ?? boxRound(posedPositions(geometry).map(toCartesian));
  const answers = instanceMatrices(geometry).map((matrix) =>
    mustBeListed(view, placeCorners(view, box, matrix), { ...MARGINS, ...margins }),
  );
  const having = (answer) => range(answers.length).filter((i) => answers[i] === answer);
  return { kept: having(true), dropped: having(false), open: having(undefined) };
}

/** Returns the instances that a list wrongly lacks, and those that it wrongly has. Both are empty for a right one. */
export function findWrongInstances({ kept, dropped }, list) {
  const listed = new Set(list);
  return { missing: kept.filter((i) => !listed.has(i)), extra: dropped.filter((i) => listed.has(i)) };
}
