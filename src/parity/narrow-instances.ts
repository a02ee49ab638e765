// Rules on whether a view's `instanceSize` and `instanceOccluder` keep an instance. docs/precision.md derives the bounds.
import { DepthTree } from '../cpu/depth-tree.ts';
import { CORNER_ROUNDING, Footprint, type ShaderRounding } from '../cpu/footprint.ts';
import { isWithin, widenRectangle } from '../cpu/narrow-instances.ts';
import { checkInstanceImage, type DepthImage } from '../cpu/occluder.ts';
import { hasWideInstances } from '../geometry/mesh.ts';
import type { Point } from '../math/types.ts';
import { chooseCentre } from '../viewing/centre.ts';
import { F32_MAX } from '../viewing/clip-code.ts';
import { FAR_AWAY } from '../viewing/extent.ts';
import {
  checkInstanceSize,
  findHidingExtent,
  isInRange,
  narrowsInstances,
  type SizeRange,
} from '../viewing/instance-tests.ts';
import type { Lens } from '../viewing/lens.ts';
import { matrixRow } from '../viewing/planes.ts';
import type { View } from '../viewing/view.ts';
import { FLUSH_ERROR, ULP } from './error-bounds.ts';
import type { Decision, Verification } from './verification.ts';

/** The GPU moves a corner by its allowance, and its own rounding may move it as far again. */
const TOLERANCE = 2 * CORNER_ROUNDING;
/** The reference's own rounding is within this share of the tolerance. */
const REFERENCE_SHARE = 2 ** -24;
/** This is half of the limit in footprint.wgsl, beyond which a corner counts as not in front of the eye. */
const MAX_NDC = 5e17;

/** An instance is well hidden if its rectangle is, once each side has moved out by so many sizes and texels. */
const WIDENING_SIZES = 4;
const WIDENING_TEXELS = 8;
/** A path widens a rectangle by its error, and may then round the wider rectangle out to cells that are as much larger. */
const WIDENING_ERRORS = 2;

/** A texture of depths may hold whole numbers of so many steps. The GPU then allows this much for their rounding. */
const FIXED_POINT_FORMATS = [
  { steps: 2 ** 16 - 1, quantisation: 2 ** -15 },
  { steps: 2 ** 24 - 1, quantisation: 2 ** -22 },
];

/** Whether an instance is to be kept, and a sentence that names the rule, which is built only for a mismatch. */
export interface Ruling {
  isKept: Decision;
  explain?(): string;
}

const EITHER: Ruling = { isKept: undefined };
const NO_IMAGE: Ruling = { isKept: true };
const NOT_IN_FRONT: Ruling = {
  isKept: true,
  explain: () => 'A corner of its box is not in front of the eye, so it is never hidden.',
};
const BEYOND_IMAGE: Ruling = {
  isKept: true,
  explain: () =>
    'It could draw a pixel: its rectangle reaches a part of the viewport that instanceOccluder does not cover.',
};
const COULD_DRAW: Ruling = {
  isKept: true,
  explain: () =>
    'It could draw a pixel: its rectangle covers a texel of instanceOccluder that is not nearer than its nearest corner.',
};
const WELL_HIDDEN: Ruling = {
  isKept: false,
  explain: () =>
    'It is well hidden: every texel of instanceOccluder in and around its rectangle is nearer than its nearest corner.',
};

/** In a parallel view, the GPU's centre may be anywhere on the middle line of the volume. */
function describeWideRounding(lens: Lens): ShaderRounding {
  const centre = chooseCentre(lens);
  const [x, y, z] = matrixRow(lens.composite, 2);
  const ends = [-FAR_AWAY, FAR_AWAY].map((far) => chooseCentre(lens, [far * x, far * y, far * z]));
  // A step of the centre enters the terms twice: in an instance's translation, and in the composite's.
  const along = (axis: number): number =>
    2 * Math.max(...ends.map((end) => Math.abs(end[axis] - centre[axis])));
  const centreError: Point = [along(0), along(1), along(2)];
  return { share: TOLERANCE, centre, centreError };
}

/** Whether every corner is in front of the eye. It is ambiguous within rounding of that, or where f32 may overflow. */
function decideInFront({ leastW, wError, largestTerms }: Footprint): Decision {
  if (leastW < -wError) return false;
  const isBounded = largestTerms < Math.min(F32_MAX / 2, MAX_NDC * leastW);
  return isBounded && leastW > wError + FLUSH_ERROR ? true : undefined;
}

/** Whether the size is in the range. It is certain where all that rounding can make of the size agrees. */
function decideSize(footprint: Footprint, isInFront: Decision, range: SizeRange): Decision {
  if (isInFront === false) return isInRange(Infinity, range);
  const { least, most } = range;
  // Each end of a side may be off by half the tolerance, since a path adds no allowance to a size.
  const smallest = isInFront ? Math.max(footprint.size - footprint.sideError, 0) : 0;
  const largest = isInFront ? footprint.size + footprint.sideError : Infinity;
  if (isInRange(smallest, range) && isInRange(largest, range)) return true;
  return largest < least || smallest >= most || least === most ? false : undefined;
}

/** An array may be a copy of the texture that the GPU read. Only its depths can tell which format that had. */
function findQuantisation({ data, isDistance }: DepthImage): number {
  if (isDistance) return 0;
  const fits = (steps: number): boolean =>
    data.every((depth) => Math.abs(depth - Math.round(depth * steps) / steps) <= ULP * depth);
  return FIXED_POINT_FORMATS.find(({ steps }) => fits(steps))?.quantisation ?? 0;
}

/** Returns a function that rules on a footprint that is surely in front of the eye. */
function createOcclusionJudge(image: DepthImage, view: View): (footprint: Footprint) => Ruling {
  const { pixelRatio } = image;
  const tree = new DepthTree(image);
  const hidingExtent = findHidingExtent(image, view);
  let quantisation: number | undefined;
  return (footprint) => {
    const { nearest, error } = footprint.measureNearest(image);
    const rectangle = widenRectangle(footprint, pixelRatio, -REFERENCE_SHARE, 0);
    if (!isWithin(rectangle, hidingExtent)) return BEYOND_IMAGE;

    // An instance's own depth may have been rounded towards the eye when it was stored.
    const isCovered = tree.isAllNearer(rectangle, nearest - ULP * Math.abs(nearest));
    if (isCovered === false) return COULD_DRAW;
    if (isCovered === undefined) return EITHER;

    const margin = WIDENING_SIZES * pixelRatio * footprint.size + WIDENING_TEXELS;
    const widened = widenRectangle(footprint, pixelRatio, WIDENING_ERRORS, margin);
    if (!isWithin(widened, hidingExtent)) return EITHER;
    quantisation ??= findQuantisation(image);
    return tree.isAllNearer(widened, nearest - error - quantisation) ? WELL_HIDDEN : EITHER;
  };
}

/**
 * Checks the view's `instanceSize` and `instanceOccluder`, and returns a function that rules on the instance with a
 * given matrix. The result is undefined where there is nothing to narrow.
 */
export function createNarrowingJudge({
  mesh,
  view,
  expected,
}: Verification): ((matrix: Float64Array) => Ruling) | undefined {
  if (!narrowsInstances(view)) return undefined;
  const { lens } = expected;
  const range = checkInstanceSize(view);
  const image = checkInstanceImage(view, lens);
  if (!mesh.box) return undefined;

  // Only f64 instances are measured from the centre here, so that jobs with the same box and instances agree.
  const rounding = hasWideInstances(mesh) ? describeWideRounding(lens) : { share: TOLERANCE };
  const footprint = new Footprint(mesh.box, view, lens, rounding);
  const judgeInFront = image && createOcclusionJudge(image, view);
  const rangeName = `instanceSize, [${range.least}, ${range.most}]`;

  const describeSize = (place: string): string =>
    footprint.size === Infinity
      ? `A corner of its box is not in front of the eye, so its size is infinite, which is ${place} ${rangeName}.`
      : `Its size is ${Number(footprint.size.toPrecision(7))}, which is ${place} ${rangeName}.`;

  function judgeOcclusion(isInFront: Decision): Ruling {
    if (!judgeInFront) return NO_IMAGE;
    if (isInFront === undefined) return EITHER;
    return isInFront ? judgeInFront(footprint) : NOT_IN_FRONT;
  }

  return (matrix) => {
    footprint.measure(matrix);
    const isInFront = decideInFront(footprint);
    const hasWantedSize = decideSize(footprint, isInFront, range);
    if (hasWantedSize === false) return { isKept: false, explain: () => describeSize('outside') };

    const occlusion = judgeOcclusion(isInFront);
    if (occlusion.isKept === false) return occlusion;
    if (hasWantedSize === undefined) return EITHER;
    if (occlusion !== NO_IMAGE || view.instanceSize === undefined) return occlusion;
    return { isKept: true, explain: () => describeSize('within') };
  };
}
