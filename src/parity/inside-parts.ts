// The part of a primitive that every path must leave, and the part that one may.
import { clipPolygon } from '../cpu/clipper.ts';
import type { Extent } from '../viewing/extent.ts';
import type { Expectation } from './expectation.ts';
import { valueAt } from './polygon.ts';
import { describe, insidePart } from './primitive.ts';

/** A corner of the inside part, with the errors of its clip coordinates: on the screen, and for ranking. */
export interface PartCorner {
  clip: number[];
  weights: number[];
  error: number[];
  rankingError: number[];
}

/** Whether all the vertices are beyond one side of an extent of NPC: for certain with a `doubt` of 1, and perhaps with -1. */
export function isBeside(
  expected: Expectation,
  vertices: number[],
  [x0, y0, x1, y1]: Extent,
  doubt: number,
): boolean {
  const { clip, clipError } = expected;
  const beyond = (i: number, limit: number, sign: number): number =>
    +(sign * (clip[i] - limit * clip[3]) > doubt * (clipError[i] + Math.abs(limit) * clipError[3]));
  let shared = 15;
  for (const vertex of vertices) {
    expected.seek(vertex);
    shared &=
      beyond(0, x0, -1) | (beyond(1, y0, -1) << 1) | (beyond(0, x1, 1) << 2) | (beyond(1, y1, 1) << 3);
    if (shared === 0) return false;
  }
  return true;
}

/** The part of a primitive that must be inside, and the part that may be. Undefined where nothing bounds that. */
export function partsOf(
  expected: Expectation,
  vertices: number[],
): [inner: PartCorner[], outer: PartCorner[]] | undefined {
  const own = vertices.map((vertex) => {
    expected.seek(vertex);
    const { certainCode, clipError, wideError } = expected;
    return {
      sure: certainCode,
      error: [...clipError],
      wide: [...wideError],
      isLost: !certainCode && expected.pixelError() === Infinity,
    };
  });
  if (own.some(({ isLost }) => isLost)) return undefined;
  if (expected.exactInput) {
    const wideErrors = [0, 1, 2, 3].map((i) => own.map(({ wide }) => wide[i]));
    const [inner, outer] = [own.map(() => -1), own.map(({ sure }) => sure)].map((codes) =>
      clipPolygon(expected, vertices, codes).map(({ clip, weights, original: k }) => {
        const rankingError = wideErrors.map((errors) => 4 * valueAt(errors, weights));
        return { clip, weights, error: k === undefined ? rankingError : own[k].error, rankingError };
      }),
    );
    return [inner, outer.length > 0 ? outer : inner];
  }
  const shape = describe(expected, vertices);
  const [inner, outer] = [1, -1].map((share) =>
    insidePart(shape, vertices.length, share).map((weights) => {
      const [clip, error] = (['values', 'errors'] as const).map((key) =>
        shape.clip.map((linear) => valueAt(linear[key], weights)),
      );
      return { clip, weights, error, rankingError: error };
    }),
  );
  return shape.optional || outer.some(({ clip, error }) => !(clip[3] > 2 * error[3]))
    ? undefined
    : [inner, outer];
}

/** In pixels: how far an error of its clip coordinates moves a corner. */
export function blurOf({ lens: { scale } }: Expectation, clip: number[], error: number[]): number {
  const along = (i: number): number =>
    Math.abs(scale[i]) * (error[i] + Math.abs(clip[i] / clip[3]) * error[3]);
  return Math.hypot(along(0), along(1)) / Math.max(clip[3] - error[3], 0);
}
