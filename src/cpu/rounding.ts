// Bounds what f64 may have lost of a point's place and nearness, so that what differs only by that can tie. The error
// of a sum follows the sizes of its terms, which far from the origin are much greater than the sum.
import type { Mat4Like } from '../math/types.ts';
import type { Lens } from '../viewing/lens.ts';
import { limitNearnessError, pointNearness, type Ranking } from '../viewing/nearness.ts';
import type { Vec4 } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** The error of a sum of products in f64 is well below this share of their sizes. */
export const F64_ERROR = 2 ** -48;

/** A point in HNPC, with its w in MC and a bound on the error of each clip coordinate. */
export interface RoundedPoint {
  clip: Vec4;
  clipError: Vec4;
  modelW: number;
}

/** A nearness, and a bound on its error. Two tie if they differ by no more than the sum of their errors. */
export interface RoundedNearness {
  nearness: number;
  nearnessError: number;
}

/** For each coordinate of the product m p, this gives the sum of the sizes of its terms. */
export function measureTerms(m: Mat4Like, p: Vec4): number[] {
  const { abs } = Math;
  const sizes = [0, 0, 0, 0];
  for (let i = 0; i < 4; i++) {
    sizes[i] = abs(m[i] * p[0]) + abs(m[i + 4] * p[1]) + abs(m[i + 8] * p[2]) + abs(m[i + 12] * p[3]);
  }
  return sizes;
}

/** Bounds the errors of the tracer's vertex. They include the rounding of its instance's composite. */
export function boundVertex({ lens, instanceMatrix, position, clip, modelW }: Tracer): RoundedPoint {
  const clipError = measureTerms(lens.composite, measureTerms(instanceMatrix, position));
  for (let i = 0; i < 4; i++) clipError[i] *= F64_ERROR;
  return { clip: [clip[0], clip[1], clip[2], clip[3]], clipError, modelW };
}

/** How far rounding may have moved a point on the screen, in DC. */
export function boundScreenError({ scale }: Lens, { clip, clipError }: RoundedPoint): number {
  const errorX = clipError[0] + Math.abs(clip[0] / clip[3]) * clipError[3];
  const errorY = clipError[1] + Math.abs(clip[1] / clip[3]) * clipError[3];
  return (Math.abs(scale[0]) * errorX + Math.abs(scale[1]) * errorY) / clip[3];
}

/** Finds a point's nearness. `slideError` is what rounding may add by sliding the point along its primitive. */
export function boundNearness(ranking: Ranking, point: RoundedPoint, slideError = 0): RoundedNearness {
  const { clip, clipError, modelW } = point;
  const nearness = pointNearness(ranking, clip, modelW);
  const fromZ = Math.abs(ranking.z) * clipError[2];
  const fromW = Math.abs(nearness - ranking.w) * clipError[3];
  const error = (fromZ + fromW) / clip[3] + slideError;
  return { nearness, nearnessError: limitNearnessError(ranking, nearness, error) };
}

/** Whether `a` is nearer than `b` by more than rounding can explain. */
export function isClearlyNearer(a: RoundedNearness, b: RoundedNearness): boolean {
  return a.nearness - a.nearnessError > b.nearness + b.nearnessError;
}
