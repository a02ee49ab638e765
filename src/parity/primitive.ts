// Extends the error bounds of a primitive's vertices to every point of it. Its clip coordinates and its distances
// inside the boundaries are linear in the barycentric weights, and so are their errors, once they allow for the
// rounding of a clipper's cuts.
import { clipPolygon } from '../cpu/clipper.ts';
import { FACE_COUNT, faceAxis } from '../viewing/boundaries.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { ULP } from './error-bounds.ts';
import { type ExpectedVertex, faceLimitSize } from './expected-vertex.ts';
import { clipToHalfSpaces, interpolate, type Polygon, wholePrimitive } from './polygon.ts';

/** A mask that keeps the whole of a clip code. */
export const ALL_BITS = -1;

/** Each cut adds this many ULPs to the error of a corner. */
const CUT_ULPS = 6;

/** A quantity that is linear across a primitive: its value at each corner, and the error there. */
interface Interpolant {
  values: number[];
  errors: number[];
}

/** A primitive of the reference, with error bounds. */
export interface ExpectedPrimitive {
  corners: number;
  /** The clip coordinates x, y, z and w. */
  clip: Interpolant[];
  /** The distance inside each boundary. */
  distances: Interpolant[];
  /** The error of a barycentric weight, which grows with the number of boundaries that may cut. */
  weightError: number;
  /** Whether a correct path may drop the primitive, whatever its shape. */
  mayBeDropped: boolean;
}

/** Appends one corner's numbers to a list of interpolants, which it starts if they are the first. */
function addCorner(interpolants: Interpolant[], values: Float64Array, errors: Float64Array): void {
  for (let i = 0; i < values.length; i++) {
    interpolants[i] ??= { values: [], errors: [] };
    interpolants[i].values.push(values[i]);
    interpolants[i].errors.push(errors[i]);
  }
}

function largestMagnitude({ values }: Interpolant): number {
  return Math.max(...values.map(Math.abs));
}

function oppositeFace(face: number): number {
  return face ^ 1;
}

/**
 * Widens a primitive's errors for the rounding of cuts. A cut mixes the corners, so its rounding follows the largest
 * of them. A cut on a face takes its coordinate from w times the face's limit, and with it w's error.
 */
function addCutErrors(
  { clip, distances, weightError }: ExpectedPrimitive,
  lens: Lens,
  mayCut: boolean[],
): void {
  const w = clip[3];
  const mixingError = (axis: number, limit: number): number =>
    weightError * (largestMagnitude(clip[axis]) + limit * largestMagnitude(w));
  const faceError = (face: number): number => {
    const opposite = oppositeFace(face);
    const oppositeLimit = mayCut[opposite] ? faceLimitSize(lens, opposite) : 0;
    return 2 * mixingError(faceAxis(face), Math.max(faceLimitSize(lens, face), oppositeLimit));
  };

  distances.forEach((distance, boundary) => {
    const added = boundary < FACE_COUNT ? faceError(boundary) : weightError * largestMagnitude(distance);
    distance.errors = distance.errors.map((error) => error + added);
  });

  clip.forEach((coordinate, axis) => {
    const mayComeFromW = axis < 3 && mayCut.includes(true);
    const limit = mayComeFromW
      ? Math.max(faceLimitSize(lens, 2 * axis), faceLimitSize(lens, 2 * axis + 1))
      : 0;
    const added = mixingError(axis, limit);
    coordinate.errors = coordinate.errors.map((error, k) => error + limit * w.errors[k] + added);
  });
}

export function buildExpectedPrimitive(expected: ExpectedVertex, vertices: number[]): ExpectedPrimitive {
  const corners = vertices.length;
  const clip: Interpolant[] = [];
  const distances: Interpolant[] = [];
  let mayBeInvalid = false;
  for (const vertex of vertices) {
    expected.seek(vertex);
    addCorner(clip, expected.clip, expected.clipError);
    addCorner(distances, expected.boundaryDistances, expected.boundaryErrors);
    if (expected.possibleCode & ClipCode.INVALID) mayBeInvalid = true;
  }

  const mayCut = distances.map(({ values, errors }) => values.some((value, k) => value < errors[k]));
  const cuts = mayCut.filter(Boolean).length;
  const weightError = corners > 1 ? ULP * (2 + CUT_ULPS * cuts) : 0;
  const primitive = { corners, clip, distances, weightError, mayBeDropped: mayBeInvalid };
  addCutErrors(primitive, expected.lens, mayCut);

  const isUnbounded = distances.some(({ errors }) => errors.includes(Infinity));
  if (isUnbounded) primitive.mayBeDropped = true;
  return primitive;
}

/** Returns the clip coordinates of the point that has these weights. */
export function clipAt({ clip }: ExpectedPrimitive, weights: number[]): number[] {
  return clip.map(({ values }) => interpolate(values, weights));
}

export function clipErrorAt({ clip }: ExpectedPrimitive, weights: number[]): number[] {
  return clip.map(({ errors }) => interpolate(errors, weights));
}

/** Each boundary is moved inwards by this many times its error. */
const INSETS = { certain: 1, exact: 0, possible: -1 };

/** Returns the part of a primitive that is certainly, exactly or possibly inside every boundary. */
export function findInsidePart(
  { corners, distances }: ExpectedPrimitive,
  kind: keyof typeof INSETS,
): Polygon {
  const inset = INSETS[kind];
  const halfSpaces = distances.map(({ values, errors }) =>
    values.map((value, k) => value - inset * errors[k]),
  );
  return clipToHalfSpaces(wholePrimitive(corners), corners, halfSpaces);
}

/** Clips a primitive as the reference does, with every bit of its vertices' own codes. */
export function clipAsReference(
  expected: ExpectedVertex,
  vertices: number[],
): ReturnType<typeof clipPolygon> {
  const masks = vertices.map(() => ALL_BITS);
  return clipPolygon(expected, vertices, masks);
}
