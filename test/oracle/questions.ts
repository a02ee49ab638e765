// This file answers the four questions of docs/picking.md.
import { determinant, mix, scale, sum, toCartesian } from './algebra.ts';
import { MARGIN, signOf } from './margins.ts';
import { placeAt } from './primitives.ts';
import { closedEdges, closestFraction, contains, distance, doShapesMeet, regionEdges, xy } from './screen.ts';
import { clipCode, farness, homogeneousWindow } from './view.ts';

/** The occluder's tolerance is not modelled, so a scene must keep its vertices clear of it. */
function isHidden(view, { window, clip, eye }) {
  if (!view.occluder) return false;
  const { data, width, height, pixelRatio = 1, flipY = false, encoding = 'window' } = view.occluder;
  const column = Math.floor(window[0] * pixelRatio);
  const row = Math.floor(window[1] * pixelRatio);
  if (column < 0 || column >= width || row < 0 || row >= height) return false;
  const texel = data[(flipY ? height - 1 - row : row) * width + column];
  if (encoding === 'window') return farness(view, window[2]) - farness(view, texel) > MARGIN.depth;
  const ownDistance = eye[3] === 0 ? Infinity : clip[3] / eye[3];
  return texel > 0 && ownDistance > texel;
}

function seenVertices(view, vertices) {
  return vertices
    .map((vertex, number) => ({ ...vertex, number }))
    .filter((vertex) => clipCode(vertex) === 0 && !isHidden(view, vertex));
}

export function selected(view, vertices) {
  const edges = view.region && regionEdges(view.region);
  return seenVertices(view, vertices)
    .filter((vertex) => !edges || contains(edges, xy(vertex)))
    .map(({ number }) => number);
}

export function touched(view, parts) {
  const edges = view.region && regionEdges(view.region);
  return parts
    .filter(({ outline }) => !edges || doShapesMeet(closedEdges(outline.map(xy)), edges))
    .map(({ number }) => number);
}

const fromCursor = ({ x, y }, place) => distance([x, y], xy(place));

function isInReach(cursor, place) {
  return signOf((cursor.radius ?? 4) - fromCursor(cursor, place), MARGIN.pixels) > 0;
}

/** Returns the place with the lowest score, and the first of those that are one and the same vertex. */
function lowest(places, score, margin) {
  const [best, ...rivals] = places.toSorted((a, b) => score(a) - score(b));
  for (const rival of rivals) {
    const isSameVertex = best.isVertex && String(rival.clip) === String(best.clip);
    if (!isSameVertex) signOf(score(rival) - score(best), margin);
  }
  return best;
}

export function nearest(view, vertices) {
  const { cursor } = view;
  if (!cursor) return null;
  const inReach = seenVertices(view, vertices).filter((vertex) => isInReach(cursor, vertex));
  const best = lowest(inReach, (vertex) => fromCursor(cursor, vertex), MARGIN.pixels);
  return best ? { vertex: best.number, window: best.window.slice(0, 3) } : null;
}

/** Returns the weights of the place on a point or a line that is closest to the cursor on the screen. */
function closestWeights({ cursor }, { outline }) {
  const start = outline[0];
  const end = outline.at(-1);
  const onScreen = closestFraction([xy(start), xy(end)], [cursor.x, cursor.y]);
  const inverseW = (1 - onScreen) / start.clip[3] + onScreen / end.clip[3];
  return mix(start.weights, end.weights, onScreen / end.clip[3] / inverseW);
}

/** Returns the weights of the place on a triangle that is under the cursor, by Cramer's rule. */
function weightsUnderCursor(view, { corners }) {
  const [a, b, c] = corners.map(({ clip }) => homogeneousWindow(view, clip));
  const p = [view.cursor.x, view.cursor.y, 1];
  const shares = [determinant(p, b, c), determinant(a, p, c), determinant(a, b, p)];
  return scale(shares, 1 / sum(shares));
}

/** Returns the place where the cursor hits a clipped primitive, if it does. */
function hitOn(view, part) {
  const { cursor } = view;
  if (part.corners.length === 3) {
    const isCovered = contains(closedEdges(part.outline.map(xy)), [cursor.x, cursor.y]);
    return isCovered ? placeAt(view, part.corners, weightsUnderCursor(view, part)) : null;
  }
  const place = placeAt(view, part.corners, closestWeights(view, part));
  return isInReach(cursor, place) ? place : null;
}

export function picked(view, parts) {
  if (!view.cursor) return null;
  const hits = parts.flatMap((part) => {
    const hit = hitOn(view, part);
    return hit ? [{ ...hit, number: part.number, isVertex: hit.weights.includes(1) }] : [];
  });
  const best = lowest(hits, (hit) => farness(view, hit.window[2]), MARGIN.depth);
  if (!best) return null;
  return {
    primitive: best.number,
    window: best.window.slice(0, 3),
    weights: [...best.weights, 0, 0].slice(0, 3),
    point: toCartesian(best.modelling),
  };
}
