import { type DepthImage, depthImageOf, excessDepth, isHidden } from '../cpu/occluder.ts';
import { isInRegion } from '../cpu/region.ts';
import { vertexCount } from '../geometry/mesh.ts';
import { regionOf } from '../viewing/region.ts';
import type { Trial } from './check.ts';
import { ULP } from './error-bounds.ts';
import { checkNumbers } from './numbers.ts';
import { isSurelyIn } from './region.ts';
import { isBlind } from './vertices.ts';

/** The code bits of the left, right, bottom and top. */
const SIDES = 15;

/** How far rounding can move a vertex's depth against the image's. */
function depthDoubt(image: DepthImage, depth: number, error: number): number {
  return (
    error * (1 + Math.abs(image.gain)) + 4 * ULP * (Math.abs(depth) * (1 + image.lean) + Math.abs(image.bias))
  );
}

/** Undefined where rounding could choose another texel that says otherwise, or tip the comparison. */
function isSeen(
  image: DepthImage,
  [x, y, depth]: Float64Array,
  [dx, dy, dz]: Float64Array,
): boolean | undefined {
  if (!(dx < 0.5 && dy < 0.5)) return undefined;
  const doubt = depthDoubt(image, depth, dz);
  const excesses = [-dx, dx].flatMap((i) =>
    [-dy, dy].map((j) => excessDepth(image, Math.floor(x + i), Math.floor(y + j), depth)),
  );
  return (
    excesses.every((excess) => excess < -doubt) ||
    (excesses.every((excess) => excess > doubt) ? false : undefined)
  );
}

export function checkSelected(trial: Trial, list: ArrayLike<number>): void {
  const { mesh, view, expected, report } = trial;
  const [region, image] = [regionOf(view.region, vertexCount(mesh)), depthImageOf(view, expected.lens)];
  const { window, windowError } = expected.projection;
  const wanted = (): boolean | undefined => {
    if (expected.sure || region.box[0] > region.box[2]) return false;
    const inRegion = isSurelyIn(region, window[0], window[1], Math.SQRT2 * expected.pixelError());
    const seen = inRegion !== false && (!image || isSeen(image, window, windowError));
    return seen === false ? false : expected.possible ? undefined : inRegion && seen;
  };
  /** Whether the doubt about a vertex is more than its being within a fraction of a pixel of some edge. */
  const isVague = (): boolean =>
    (expected.possible & ~SIDES) !== 0 ||
    (!!image &&
      depthDoubt(image, window[2], windowError[2]) * 4 * image.lean >
        Math.abs(image.gain * window[2] + image.bias));
  const isInReference = (): boolean =>
    expected.code === 0 && isInRegion(region, window[0], window[1]) && !isHidden(image, window, 0);

  checkNumbers(trial, 'selected', list, (judge) => {
    for (let vertex = 0; vertex < vertexCount(mesh); vertex++) {
      expected.seek(vertex);
      const verdict = wanted();
      const isListed = judge(vertex, verdict);
      // One whose place says nothing has been counted with the vertices.
      if (verdict === undefined && !isBlind(expected) && (isVague() || isListed !== isInReference()))
        report.unchecked++;
    }
  });
}
