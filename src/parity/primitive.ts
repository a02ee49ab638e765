// A primitive's clip coordinates and its distances inside the boundaries, with their errors.
import { FACES } from '../viewing/centre.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { type Polygon, wholePrimitive, within } from './polygon.ts';

/** In ULPs: what one cut adds to the error of a corner. */
const CUT = 6;

/** A quantity that is linear across a primitive: its value at each corner, and the error there. */
interface Linear {
  values: number[];
  errors: number[];
}

export interface Primitive {
  /** x, y, z and w. */
  clip: Linear[];
  /** The distance inside each boundary. */
  margins: Linear[];
  /** The error of a weight, which grows with the boundaries that may cut. */
  slack: number;
  /** Whether it may be dropped whatever its shape. */
  optional: boolean;
}

export function describe(expected: Expectation, vertices: number[]): Primitive {
  const corners = vertices.map((vertex) => {
    expected.seek(vertex);
    const { clip, clipError, margins, marginError, possibleCode } = expected;
    return { values: [...clip, ...margins], errors: [...clipError, ...marginError], possible: possibleCode };
  });
  const all = corners[0].values.map((_, i) => ({
    values: corners.map(({ values }) => values[i]),
    errors: corners.map(({ errors }) => errors[i]),
  }));
  const [clip, margins] = [all.slice(0, 4), all.slice(4)];
  const mayCut = margins.map(({ values, errors }) => values.some((value, k) => value < errors[k]));
  const slack = vertices.length > 1 ? ULP * (2 + CUT * mayCut.filter(Boolean).length) : 0;

  // A cut mixes the corners, so its rounding follows the largest of them. A cut on a face takes its
  // coordinate from w, and with it w's error.
  const size = ({ values }: Linear): number => Math.max(...values.map(Math.abs));
  const { low, high } = expected.lens;
  const limit = (face: number): number => Math.abs((face & 1 ? high : low)[face >> 1]);
  const spread = (axis: number, reach: number): number => slack * (size(clip[axis]) + reach * size(clip[3]));
  margins.forEach((margin, face) => {
    const added =
      face < FACES
        ? 2 * spread(face >> 1, Math.max(limit(face), mayCut[face ^ 1] ? limit(face ^ 1) : 0))
        : slack * size(margin);
    margin.errors = margin.errors.map((error) => error + added);
  });
  clip.forEach((component, axis) => {
    const reach = axis < 3 && mayCut.includes(true) ? Math.max(limit(2 * axis), limit(2 * axis + 1)) : 0;
    component.errors = component.errors.map(
      (error, k) => error + reach * clip[3].errors[k] + spread(axis, reach),
    );
  });
  const unbounded = margins.some(({ errors }) => errors.includes(Infinity));
  return {
    clip,
    margins,
    slack,
    optional: unbounded || corners.some(({ possible }) => possible & ClipCode.INVALID),
  };
}

/** The part of the primitive that is inside by at least `share` of each bound. */
export function insidePart({ margins }: Primitive, corners: number, share: number): Polygon {
  const sides = margins.map(({ values, errors }) => values.map((value, k) => value - share * errors[k]));
  return within(wholePrimitive(corners), corners, sides);
}
