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
  composite: Mat4;
  /** The box of NPC to clip to. */
  low: Float64Array;
  high: Float64Array;
  /** The code bits of a vertex below `low[2]` and above `high[2]`. */
  lowZBit: number;
  highZBit: number;
  /** In MC. */
  planes: readonly Plane[];
  /** window = ndc * scale + offset. */
  scale: Float64Array;
  offset: Float64Array;
}

const NO_PLANES: readonly Plane[] = [];

function planesInModel({ clipPlanes, model }: View): Plane[] {
  if (!Array.isArray(clipPlanes)) refuse('view.clipPlanes', clipPlanes, 'an array of planes');
  if (clipPlanes.length > MAX_PLANES) {
    fail('limit-exceeded', `view.clipPlanes holds ${clipPlanes.length} planes. Pass at most ${MAX_PLANES}.`);
  }
  return Array.from(clipPlanes, (given: PlaneLike, k) => {
    checkNumbers(given, 4, `view.clipPlanes[${k}]`);
    const [a, b, c, d] = Array.from(model ? pullBackPlane(model, given) : given);
    // Only signs and ratios of distances matter. A power of two brings any plane into f32's range, exactly.
    const size = Math.max(Math.abs(a), Math.abs(b), Math.abs(c), Math.abs(d) * 2 ** -100) || 1;
    const unit = 2 ** Math.ceil(Math.log2(size) + 2);
    return [a / unit, b / unit, c / unit, d / unit];
  });
}

export function emptyLens(): Lens {
  const [low, high, scale, offset] = [0, 1, 2, 3].map(() => new Float64Array(3));
  return {
    composite: new Float64Array(16),
    low,
    high,
    lowZBit: 0,
    highZBit: 0,
    planes: NO_PLANES,
    scale,
    offset,
  };
}

/** Checks a view and reduces it. A frame loop passes its own `lens`, and then nothing is allocated. */
export function buildLens(view: View, lens: Lens = emptyLens()): Lens {
  compose(view, lens.composite, F32_MAX);
  const volume = lookUpConvention(view.convention);
  const limits = view.limits === undefined ? volume : checkBox(view.limits, 'view.limits');
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const { min, max, nearIsHigh } = volume;
  const yGrowsDown = growsDown(view.viewport, volume);
  const { low, high, scale, offset } = lens;
  for (let i = 0; i < 3; i++) {
    low[i] = limits.min[i];
    high[i] = limits.max[i];
  }
  scale[0] = width / (max[0] - min[0]);
  scale[1] = (yGrowsDown ? -height : height) / (max[1] - min[1]);
  scale[2] = (maxDepth - minDepth) / (max[2] - min[2]);
  offset[0] = x - scale[0] * min[0];
  offset[1] = y - scale[1] * (yGrowsDown ? max[1] : min[1]);
  offset[2] = minDepth - scale[2] * min[2];
  lens.lowZBit = nearIsHigh ? ClipCode.FAR : ClipCode.NEAR;
  lens.highZBit = nearIsHigh ? ClipCode.NEAR : ClipCode.FAR;
  lens.planes = view.clipPlanes === undefined ? NO_PLANES : planesInModel(view);
  return lens;
}
