// Clips in whole numbers of any length, for a primitive so large that f64 loses the part of it that is in view.
//
// As in meet.wgsl, no corner is worked out from earlier cuts. A side of the polygon is a linear function that is 0
// along it, held as its values at the primitive's three vertices, and a corner is where two sides meet.
import { FACE_COUNT, faceAxis, isHighFace } from '../viewing/boundaries.ts';
import type { Corner } from './corner.ts';
import { boundaryBit, faceLimit } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** A number for each of the primitive's three vertices. */
type Triple = bigint[];

interface ExactCorner {
  /** These are the weights of the vertices, up to a common factor. */
  weights: Triple;
  /** The side that leads to the next corner. */
  nextSide: Triple;
  /** This has a bit for each boundary that the corner may be outside. */
  code: number;
  original?: number;
}

/** Numbers are fixed-point, with this many binary places, which is far more than f32's whole range has. */
const FIXED_POINT_BITS = 400;

function toFixedPoint(value: number): bigint {
  return BigInt(Math.trunc(value * 2 ** FIXED_POINT_BITS));
}

function ratio(numerator: bigint, denominator: bigint): number {
  return Number((numerator << BigInt(FIXED_POINT_BITS)) / denominator) / 2 ** FIXED_POINT_BITS;
}

function dot(a: bigint[], b: bigint[]): bigint {
  return a.reduce((sum, value, i) => sum + value * b[i], 0n);
}

/** The weights of the point where two sides meet. They are the sides' cross product, made positive. */
function intersect(a: Triple, b: Triple): Triple {
  const cross = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  return cross.map((weight) => (weight < 0n ? -weight : weight));
}

/** As weights, this is vertex k. As a side, it is the edge that is opposite vertex k. */
function unitTriple(k: number): Triple {
  const triple = [0n, 0n, 0n];
  triple[k] = 1n;
  return triple;
}

/** The values of a linear function, given by its four coefficients, at three points. */
function evaluate(coefficients: ArrayLike<number>, points: bigint[][]): Triple {
  const row = Array.from(coefficients, toFixedPoint);
  return points.map((point) => dot(row, point));
}

/** A boundary as a side, which is above 0 inside it. `clip` holds each of the four clip coordinates at the `points`. */
function boundarySide(
  { lens, planes }: Tracer,
  boundary: number,
  points: bigint[][],
  clip: Triple[],
): Triple {
  if (boundary >= FACE_COUNT) return evaluate(planes[boundary - FACE_COUNT], points);
  const one = toFixedPoint(1);
  const limit = toFixedPoint(faceLimit(lens, boundary));
  const sign = isHighFace(boundary) ? -1n : 1n;
  return clip[faceAxis(boundary)].map((value, k) => sign * (value * one - limit * clip[3][k]));
}

/** Clips a polygon to the boundary that has this side and this code bit. A line is not closed: it has only one edge. */
function clipToSide(polygon: ExactCorner[], side: Triple, bit: number, isClosed: boolean): ExactCorner[] {
  const isInside = ({ code, weights }: ExactCorner): boolean => !(code & bit) || dot(side, weights) >= 0n;
  const kept: ExactCorner[] = [];
  for (let i = 0; i < polygon.length; i++) {
    const here = polygon[i];
    const next = polygon[isClosed ? (i + 1) % polygon.length : Math.min(i + 1, polygon.length - 1)];
    const isHereInside = isInside(here);
    if (isHereInside === isInside(next)) {
      if (isHereInside) kept.push(here);
      continue;
    }

    // An end that lies on the boundary is its own cut.
    const inside = isHereInside ? here : next;
    if (dot(side, inside.weights) <= 0n) {
      if (isHereInside) kept.push({ ...here, nextSide: side });
      continue;
    }

    // From where it leaves, the polygon goes on along the boundary. From where it comes back, it goes on along its
    // edge.
    if (isHereInside) kept.push(here);
    kept.push({
      weights: intersect(here.nextSide, side),
      nextSide: isHereInside ? side : here.nextSide,
      code: (here.code | next.code) & ~bit,
    });
  }
  return kept;
}

/** Rounds a corner to f64. */
function roundCorner({ weights, original }: ExactCorner, clip: Triple[]): Corner {
  const total = weights[0] + weights[1] + weights[2];
  // A clip coordinate is a product of two fixed-point numbers, so it has twice the binary places.
  const clipDenominator = total * toFixedPoint(1) ** 2n;
  return {
    clip: clip.map((values) => ratio(dot(values, weights), clipDenominator)),
    weights: weights.map((weight) => ratio(weight, total)),
    original,
  };
}

/** Returns the inside part of a primitive. It takes what `clipPolygon` does, and rounds only at the end. */
export function clipExactly(tracer: Tracer, vertices: ArrayLike<number>, codes: ArrayLike<number>): Corner[] {
  // A line or a point repeats its last vertex.
  const points = [0, 1, 2].map((k) => {
    tracer.seek(vertices[Math.min(k, vertices.length - 1)]);
    return Array.from(tracer.position, toFixedPoint);
  });
  const m = tracer.composite;
  const clip = [0, 1, 2, 3].map((row) => evaluate([m[row], m[row + 4], m[row + 8], m[row + 12]], points));

  // The edge from vertex k to the next is opposite the one after that.
  let polygon = Array.from(codes, (code, k): ExactCorner => ({
    weights: unitTriple(k),
    nextSide: unitTriple((k + 2) % 3),
    code,
    original: k,
  }));
  const isClosed = vertices.length === 3;
  for (let boundary = 0; boundary < FACE_COUNT + tracer.planes.length; boundary++) {
    const side = boundarySide(tracer, boundary, points, clip);
    polygon = clipToSide(polygon, side, boundaryBit(tracer.lens, boundary), isClosed);
    if (polygon.length < vertices.length) return [];
  }
  return polygon.map((corner) => roundCorner(corner, clip));
}
