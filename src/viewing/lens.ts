// Checks a view and reduces it to a lens: the few numbers that the CPU, the GPU and the verifier all compute with.
import { checkNumbers } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { pullBackPlane } from '../math/transform.ts';
import type { Mat4, Plane, PlaneLike } from '../math/types.ts';
import { ClipCode, F32_MAX, MAX_PLANES } from './clip-code.ts';
import { lookUpConvention } from './conventions.ts';
import { checkViewport, compose, growsDown, type View } from './view.ts';
import { checkBox } from './window.ts';

/** A view, checked and reduced to the numbers that every path computes with. */
export interface Lens {
  /** The matrix from MC to HNPC. */
  composite: Mat4;
  /** `low` and `high` are the corners of the box of NPC to clip to. */
  low: Float64Array;
  high: Float64Array;
  /** The clip code of a vertex below `low[2]`, which is `NEAR` or `FAR` as the convention has it. */
  lowZBit: number;
  /** The clip code of a vertex above `high[2]`. */
  highZBit: number;
  /** The view's clip planes, in MC. */
  planes: readonly Plane[];
  /** `scale` and `offset` map NPC to DC: window = ndc × scale + offset. */
  scale: Float64Array;
  offset: Float64Array;
}

const NO_PLANES: readonly Plane[] = [];

/**
 * Scales a plane so that its normal's components are at most a quarter, and its d is under 2¹⁰⁰. Only the signs and
 * ratios of distances matter, and a power of two brings any plane into the range of f32 exactly.
 */
function scaleForF32(plane: PlaneLike): Plane {
  const [a, b, c, d] = Array.from(plane);
  const size = Math.max(Math.abs(a), Math.abs(b), Math.abs(c), Math.abs(d) * 2 ** -100) || 1;
  const divisor = 2 ** Math.ceil(Math.log2(size) + 2);
  return [a / divisor, b / divisor, c / divisor, d / divisor];
}

/** Checks a view's clip planes, and takes them from WC to MC. */
function checkClipPlanes({ clipPlanes, model }: View): Plane[] {
  if (!Array.isArray(clipPlanes)) refuse('view.clipPlanes', clipPlanes, 'an array of planes');
  if (clipPlanes.length > MAX_PLANES) {
    fail('limit-exceeded', `view.clipPlanes holds ${clipPlanes.length} planes. Pass at most ${MAX_PLANES}.`);
  }
  return Array.from(clipPlanes, (plane: PlaneLike, k) => {
    checkNumbers(plane, 4, `view.clipPlanes[${k}]`);
    return scaleForF32(model ? pullBackPlane(model, plane) : plane);
  });
}

/** Creates a lens for `buildLens` to fill. */
export function createLens(): Lens {
  return {
    composite: new Float64Array(16),
    low: new Float64Array(3),
    high: new Float64Array(3),
    lowZBit: 0,
    highZBit: 0,
    planes: NO_PLANES,
    scale: new Float64Array(3),
    offset: new Float64Array(3),
  };
}

/** Checks a view and reduces it. A frame loop passes its own `lens`, and then nothing is allocated. */
export function buildLens(view: View, lens: Lens = createLens()): Lens {
  compose(view, lens.composite, F32_MAX);
  const convention = lookUpConvention(view.convention);
  const limits = view.limits === undefined ? convention : checkBox(view.limits, 'view.limits');
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const yGrowsDown = growsDown(view.viewport, convention);
  const { min, max, nearIsHigh } = convention;
  const { low, high, scale, offset } = lens;

  // The viewport shows the convention's whole box, whatever the limits are.
  scale[0] = width / (max[0] - min[0]);
  scale[1] = (yGrowsDown ? -height : height) / (max[1] - min[1]);
  scale[2] = (maxDepth - minDepth) / (max[2] - min[2]);
  offset[0] = x - scale[0] * min[0];
  offset[1] = y - scale[1] * (yGrowsDown ? max[1] : min[1]);
  offset[2] = minDepth - scale[2] * min[2];

  // Vertices are clipped to the limits and the clip planes.
  for (let axis = 0; axis < 3; axis++) {
    low[axis] = limits.min[axis];
    high[axis] = limits.max[axis];
  }
  lens.lowZBit = nearIsHigh ? ClipCode.FAR : ClipCode.NEAR;
  lens.highZBit = nearIsHigh ? ClipCode.NEAR : ClipCode.FAR;
  lens.planes = view.clipPlanes === undefined ? NO_PLANES : checkClipPlanes(view);
  return lens;
}

/** Returns 1 where z of NPC grows away from the eye, and -1 where it shrinks. */
export function depthDirection({ lowZBit }: Lens): number {
  return lowZBit === ClipCode.NEAR ? 1 : -1;
}

/** Finds the middle of a lens's box of NPC on one axis. */
export function middleOfNpc({ low, high }: Lens, axis: number): number {
  return (low[axis] + high[axis]) / 2;
}
