// Brackets what clipping leaves of a primitive between two polygons: an inner one that every correct path must keep,
// and an outer one that some path may. Picks and selections are verified against these.
import { clipPolygon } from '../cpu/clipper.ts';
import type { Lens } from '../viewing/lens.ts';
import type { ExpectedVertex } from './expected-vertex.ts';
import type { ScreenOutline } from './outline.ts';
import { interpolate } from './polygon.ts';
import { buildExpectedPrimitive, clipAsReference, clipAt, clipErrorAt, findInsidePart } from './primitive.ts';

/** A corner of an inside part. */
export interface PartCorner {
  clip: number[];
  weights: number[];
  /** The error of `clip`, when a path places the corner on the screen. */
  error: number[];
  /** The error of `clip`, when a path ranks picks by nearness, for which it may use wide arithmetic. */
  rankingError: number[];
}

export interface InsideParts {
  inner: PartCorner[];
  outer: PartCorner[];
}

/** The two inside parts of a primitive on the screen, and how many pixels rounding could move them. */
export interface ScreenParts {
  inner: ScreenOutline;
  outer: ScreenOutline;
  tolerance: number;
}

/** What the parts need to know of each of the primitive's own vertices. */
interface VertexErrors {
  certainCode: number;
  clipError: number[];
  wideError: number[];
}

/** With exact input, a path cuts where the reference does, and may differ only in which vertices it finds outside. */
function findExactParts(expected: ExpectedVertex, vertices: number[], errors: VertexErrors[]): InsideParts {
  const wideErrorsByAxis = [0, 1, 2, 3].map((axis) => errors.map(({ wideError }) => wideError[axis]));
  const withErrors = (polygon: ReturnType<typeof clipPolygon>): PartCorner[] =>
    polygon.map(({ clip, weights, original }) => {
      const rankingError = wideErrorsByAxis.map((wideErrors) => 4 * interpolate(wideErrors, weights));
      const isCut = original === undefined;
      return { clip, weights, error: isCut ? rankingError : errors[original].clipError, rankingError };
    });

  const certainCodes = errors.map(({ certainCode }) => certainCode);
  const inner = withErrors(clipAsReference(expected, vertices));
  const outer = withErrors(clipPolygon(expected, vertices, certainCodes));
  return { inner, outer: outer.length > 0 ? outer : inner };
}

/** With input that rounds, each boundary may be anywhere within its error. */
function findRoundedParts(expected: ExpectedVertex, vertices: number[]): InsideParts | undefined {
  const primitive = buildExpectedPrimitive(expected, vertices);
  const cornerAt = (weights: number[]): PartCorner => {
    const error = clipErrorAt(primitive, weights);
    return { clip: clipAt(primitive, weights), weights, error, rankingError: error };
  };

  const inner = findInsidePart(primitive, 'certain').map(cornerAt);
  const outer = findInsidePart(primitive, 'possible').map(cornerAt);
  const isClearOfEye = outer.every(({ clip, error }) => clip[3] > 2 * error[3]);
  return isClearOfEye && !primitive.mayBeDropped ? { inner, outer } : undefined;
}

/** Returns undefined where no bound holds on what a path may keep. */
export function findInsideParts(expected: ExpectedVertex, vertices: number[]): InsideParts | undefined {
  const errors: VertexErrors[] = [];
  for (const vertex of vertices) {
    expected.seek(vertex);
    const { certainCode, clipError, wideError } = expected;
    const mayBeAnywhere = certainCode === 0 && expected.pixelError() === Infinity;
    if (mayBeAnywhere) return undefined;
    errors.push({ certainCode, clipError: [...clipError], wideError: [...wideError] });
  }
  return expected.exactInput
    ? findExactParts(expected, vertices, errors)
    : findRoundedParts(expected, vertices);
}

/** Returns how many pixels an error of its clip coordinates can move a point. */
export function screenError({ scale }: Lens, clip: number[], error: number[]): number {
  const alongX = Math.abs(scale[0]) * (error[0] + Math.abs(clip[0] / clip[3]) * error[3]);
  const alongY = Math.abs(scale[1]) * (error[1] + Math.abs(clip[1] / clip[3]) * error[3]);
  const minW = Math.max(clip[3] - error[3], 0);
  return Math.hypot(alongX, alongY) / minW;
}

/** Returns how many pixels rounding can move any corner of the parts. */
export function largestScreenError(lens: Lens, { inner, outer }: InsideParts): number {
  const errors = [...inner, ...outer].map(({ clip, error }) => screenError(lens, clip, error));
  return Math.max(0, ...errors);
}
