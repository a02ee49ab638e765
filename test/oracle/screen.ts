// This file is plane geometry in DC. A shape is a list of edges, filled by the even-odd rule.
import { chunks, dot, magnitude, mix, subtract } from './algebra.ts';
import { MARGIN, signOf } from './margins.ts';

export const xy = ({ window }) => window.slice(0, 2);
export const distance = (p, q) => magnitude(subtract(p, q));

/** Returns twice the signed area of a triangle. */
export const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

export const closedEdges = (points) => points.map((point, i) => [point, points[(i + 1) % points.length]]);

/** Returns how far along an edge, from 0 to 1, its closest place to `p` is. */
export function closestFraction([a, b], p) {
  const along = subtract(b, a);
  if (magnitude(along) === 0) return 0;
  return Math.min(Math.max(dot(subtract(p, a), along) / dot(along, along), 0), 1);
}

export function contains(edges, p) {
  let isInside = false;
  for (const [a, b] of edges) {
    // A point on an edge is a close call.
    signOf(distance(p, mix(a, b, closestFraction([a, b], p))), MARGIN.pixels);
    if (a[1] > p[1] === b[1] > p[1]) continue;
    const [x] = mix(a, b, (p[1] - a[1]) / (b[1] - a[1]));
    if (x > p[0]) isInside = !isInside;
  }
  return isInside;
}

function doEdgesCross([a, b], [c, d]) {
  return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

/** Two shapes meet where one holds a corner of the other, or their edges cross. */
export function doShapesMeet(first, second) {
  return (
    first.flat().some((corner) => contains(second, corner)) ||
    second.flat().some((corner) => contains(first, corner)) ||
    first.some((edge) => second.some((other) => doEdgesCross(edge, other)))
  );
}

/** Cuts an edge at each of the points that lie on it. Each stretch runs from left to right, or else down. */
function stretchesOf([a, b], points) {
  const stops = points
    .filter((p) => turn(a, b, p) === 0 && dot(subtract(p, a), subtract(p, b)) <= 0)
    .sort((p, q) => p[0] - q[0] || p[1] - q[1]);
  return closedEdges(stops)
    .slice(0, -1)
    .filter(([p, q]) => distance(p, q) > 0);
}

const rectangleCorners = ([x0, y0, x1, y1]) => [x0, y0, x1, y0, x1, y1, x0, y1];

/** Returns the edges of a rectangle or a lasso. A stretch that is drawn twice bounds no area, and is left out. */
export function regionEdges(region) {
  const points = chunks(region.length === 4 ? rectangleCorners(region) : region, 2);
  const edges = new Map();
  for (const stretch of closedEdges(points).flatMap((edge) => stretchesOf(edge, points))) {
    const key = String(stretch);
    if (edges.has(key)) edges.delete(key);
    else edges.set(key, stretch);
  }
  return [...edges.values()];
}
