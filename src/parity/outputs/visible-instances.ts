import { forEachInstance } from '../../cpu/outputs/visible-instances.ts';
import {
  boundaryPlanes,
  chooseCentre,
  signedDistance,
  isParallelProjection,
  farthestCornerDistance,
  matrixRow,
} from '../../viewing/centre.ts';
import type { Verification } from '../verification.ts';
import { ULP } from '../error-bounds.ts';
import { verifyNumbers } from '../sorted-list.ts';

/** In ULPs of the terms: what box.wgsl keeps beyond a boundary, and its own rounding. */
const SLACK = 64;

/** An instance that is inside must be listed. One that is outside by less than the slack may be. */
export function verifyVisibleInstances(trial: Verification, list: ArrayLike<number>): void {
  const { mesh, expected } = trial;
  const { lens } = expected;
  const { box } = mesh;
  const boundaries = boundaryPlanes(lens);
  const centre = expected.wide ? chooseCentre(lens) : ([0, 0, 0] as const);
  const sizesOf = (plane: ArrayLike<number>): number[] =>
    [plane[0], plane[1], plane[2], signedDistance(plane, centre)].map(Math.abs);
  const terms = boundaries.map(sizesOf);
  const farthest = box ? [0, 1, 2].map((i) => Math.max(Math.abs(box.min[i]), Math.abs(box.max[i]))) : [];
  // The centre of a parallel view may be anywhere along its depth.
  const depth =
    expected.wide && isParallelProjection(lens.composite)
      ? (lens.high[2] - lens.low[2]) / Math.hypot(...matrixRow(lens.composite, 2).slice(0, 3)) || 0
      : 0;
  const sizes = new Float64Array(16);

  verifyNumbers(trial, 'visibleInstances', list, (judge) =>
    forEachInstance(mesh, (instance, m, valid) => {
      if (!box || !valid) return judge(instance, false);
      for (let i = 0; i < 16; i++)
        sizes[i] =
          Math.abs(m[i] - (i % 4 < 3 ? centre[i % 4] * m[i | 3] : 0)) + (i >= 12 && i < 15 ? depth : 0);
      let wanted: boolean | undefined = true;
      boundaries.forEach((plane, boundary) => {
        const reach = farthestCornerDistance(plane, m, box);
        const slack =
          SLACK * ULP * farthestCornerDistance(terms[boundary], sizes, { min: farthest, max: farthest });
        if (reach < -slack) wanted = false;
        else if (reach < slack * 2 ** -24 && wanted) wanted = undefined;
      });
      judge(instance, wanted);
    }),
  );
}
