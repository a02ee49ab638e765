// Verifies `visibleInstances`. An instance whose box reaches inside every boundary must be listed. One that is outside
// a boundary by less than the tolerance may be, since the GPU's test errs on the side of keeping it. Where
// the view narrows the list, narrow-instances.ts rules on the instances that may be in view.
import { forEachInstance } from '../../cpu/outputs/visible-instances.ts';
import { boundaryPlanes } from '../../viewing/boundaries.ts';
import { chooseCentre } from '../../viewing/centre.ts';
import { isParallelProjection } from '../../viewing/eye.ts';
import type { Lens } from '../../viewing/lens.ts';
import { farthestCornerDistance, matrixRow, signedDistance } from '../../viewing/planes.ts';
import { ULP } from '../error-bounds.ts';
import { createNarrowingJudge } from '../narrow-instances.ts';
import { ListVerifier } from '../sorted-list.ts';
import { both, type Decision, type Verification } from '../verification.ts';

/** What box.wgsl keeps beyond a boundary, and its own rounding, come to this many ULPs of the terms. */
const TOLERANCE_ULPS = 64;
/** The reference's own rounding is within this share of the tolerance: 2^-24. */
const REFERENCE_SHARE = 5.960464477539063e-8;

/**
 * Returns how far the centre that wide input is measured from may be off. In a parallel view, it may be at any depth.
 */
function centreError(lens: Lens): number {
  if (!isParallelProjection(lens.composite)) return 0;
  const [x, y, z] = matrixRow(lens.composite, 2);
  const depthOfVolume = (lens.high[2] - lens.low[2]) / Math.hypot(x, y, z);
  return depthOfVolume || 0;
}

/** Returns a function that decides whether the instance with a given matrix is in view. */
function createInstanceTest({ mesh, expected }: Verification): (matrix: ArrayLike<number>) => Decision {
  const { box } = mesh;
  if (!box) return () => false;
  const { lens, wide } = expected;
  const planes = boundaryPlanes(lens);
  const centre = wide ? chooseCentre(lens) : ([0, 0, 0] as const);
  const translationError = wide ? centreError(lens) : 0;

  // The terms of a distance are found by the same test, on the magnitudes of the plane, the matrix and the box.
  const planeTerms = planes.map((plane) =>
    [plane[0], plane[1], plane[2], signedDistance(plane, centre)].map(Math.abs),
  );
  const farthest = [0, 1, 2].map((axis) => Math.max(Math.abs(box.min[axis]), Math.abs(box.max[axis])));
  const boxTerms = { min: farthest, max: farthest };
  const matrixTerms = new Float64Array(16);

  return (matrix) => {
    // The matrix is measured from the centre, a column at a time.
    for (let at = 0; at < 16; at += 4) {
      const w = matrix[at + 3];
      const added = at === 12 ? translationError : 0;
      for (let row = 0; row < 3; row++) {
        matrixTerms[at + row] = Math.abs(matrix[at + row] - centre[row] * w) + added;
      }
      matrixTerms[at + 3] = Math.abs(w);
    }

    let decision: Decision = true;
    for (let i = 0; i < planes.length; i++) {
      const distance = farthestCornerDistance(planes[i], matrix, box);
      const tolerance = TOLERANCE_ULPS * ULP * farthestCornerDistance(planeTerms[i], matrixTerms, boxTerms);
      if (distance < -tolerance) return false;
      if (distance < tolerance * REFERENCE_SHARE) decision = undefined;
    }
    return decision;
  };
}

export function verifyVisibleInstances(verification: Verification, instances: ArrayLike<number>): void {
  const decideInstance = createInstanceTest(verification);
  const judgeNarrowing = createNarrowingJudge(verification);
  const list = new ListVerifier(verification.report, 'visibleInstances', instances);
  forEachInstance(verification.mesh, (instance, matrix, isValid) => {
    const isInView = isValid ? decideInstance(matrix) : false;
    if (isInView === false || !judgeNarrowing) {
      list.expect(instance, isInView);
      return;
    }
    const { isKept, explain } = judgeNarrowing(matrix);
    list.expect(instance, both(isInView, isKept), explain);
  });
  list.finish();
}
