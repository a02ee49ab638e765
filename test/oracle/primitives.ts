// This file assembles, culls and clips primitives, as docs/clipping.md describes.
import { determinant, dot, magnitude, mix, range, weightedSum } from './algebra.ts';
import { MARGIN, signOf } from './margins.ts';
import { instanceMatrices, vertexCount } from './vertices.ts';
import { areAllOutside, sideOf, toWindow } from './view.ts';

export function cornerCount({ topology = 'point-list' }) {
  return { point: 1, line: 2, triangle: 3 }[topology.split('-')[0]];
}

export function restartIndex(indices) {
  const isSigned = Array.isArray(indices) || indices instanceof Int32Array;
  return isSigned ? -1 : 2 ** (8 * indices.BYTES_PER_ELEMENT) - 1;
}

/** Returns the numbers of each primitive's vertices, for one instance. */
function assemble(geometry) {
  const size = cornerCount(geometry);
  const indices = geometry.indices ?? range(vertexCount(geometry));
  const isStrip = geometry.topology?.endsWith('strip');
  const primitives = [];
  let run = [];
  for (const index of indices) {
    run = isStrip && index === restartIndex(indices) ? [] : [...run, index];
    if (run.length < size) continue;
    const corners = run.slice(-size);
    const isSecondTriangle = size === 3 && run.length % 2 === 0;
    primitives.push(isSecondTriangle ? [corners[1], corners[0], corners[2]] : corners);
    if (!isStrip) run = [];
  }
  return primitives;
}

/** Returns a vertex's clip x, y and w, which say where it is on the screen even from behind the eye. */
const xyw = ({ clip }) => [clip[0], clip[1], clip[3]];

function isCulled({ cullMode = 'none', frontFace = 'ccw' }, corners) {
  if (cullMode === 'none' || corners.length < 3) return false;
  const [a, b, c] = corners.map(xyw);
  const largest = magnitude(a) * magnitude(b) * magnitude(c);
  const winding = signOf(determinant(a, b, c), MARGIN.winding * largest) > 0 ? 'ccw' : 'cw';
  return cullMode === (winding === frontFace ? 'front' : 'back');
}

/** Returns the `number` and the `corners` of each primitive that the quick cull keeps. */
export function visiblePrimitives(geometry, vertices) {
  const count = vertexCount(geometry);
  const primitives = assemble(geometry);
  return instanceMatrices(geometry)
    .flatMap((_, i) => primitives.map((indices) => indices.map((v) => vertices[i * count + v])))
    .map((corners, number) => ({ number, corners }))
    .filter(({ corners }) => corners.every((corner) => corner.isValid))
    .filter(({ corners }) => !areAllOutside(corners) && !isCulled(geometry, corners));
}

/** Does one step of Sutherland and Hodgman's algorithm. Each point is the weights of the primitive's corners. */
function cutByBoundary(points, cornerDistances) {
  const kept = [];
  for (const [i, from] of points.entries()) {
    const to = points[(i + 1) % points.length];
    const fromDistance = dot(from, cornerDistances);
    const toDistance = dot(to, cornerDistances);
    if (sideOf(fromDistance) >= 0) kept.push(from);
    // A line has no edge that leads back to its start.
    if (points.length === 2 && i === 1) break;
    if (sideOf(fromDistance) * sideOf(toDistance) < 0) {
      kept.push(mix(from, to, fromDistance / (fromDistance - toDistance)));
    }
  }
  return kept;
}

/** Returns the place on a primitive that some weights name. */
export function placeAt(view, corners, weights) {
  const blend = (name) =>
    weightedSum(
      corners.map((corner) => corner[name]),
      weights,
    );
  const clip = blend('clip');
  return { weights, clip, window: toWindow(view, clip), modelling: blend('modelling') };
}

/** Returns the primitives that have a part inside, each with the `outline` of that part. */
export function clipPrimitives(view, primitives) {
  return primitives.flatMap(({ number, corners }) => {
    let points = corners.map((_, i) => corners.map((_, j) => (i === j ? 1 : 0)));
    for (const k of corners[0].distances.keys()) {
      points = cutByBoundary(
        points,
        corners.map((corner) => corner.distances[k]),
      );
      if (points.length < corners.length) return [];
    }
    return [{ number, corners, outline: points.map((weights) => placeAt(view, corners, weights)) }];
  });
}
