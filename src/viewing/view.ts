import { finite, numbers, positive, record } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import { identity, multiplyInto } from '../math/matrix.ts';
import { planeBefore } from '../math/transform.ts';
import type { Box, Mat4, Mat4Like, Plane, PlaneLike } from '../math/types.ts';
import { ClipCode, F32_MAX, MAX_PLANES } from './clip-code.ts';
import { type Convention, volumeOf } from './conventions.ts';
import { checkBox } from './window.ts';

/** The part of the device that the convention's whole volume maps to. */
export interface Viewport {
  /** By default 0. */
  x?: number;
  /** By default 0. */
  y?: number;
  width: number;
  height: number;
  /** Where the low end of z goes; by default 0. */
  minDepth?: number;
  /** Where the high end of z goes; by default 1. */
  maxDepth?: number;
}

/** Everything between modelling coordinates and the device. */
export interface View {
  /** VRC to HNPC; or the whole composite, for one who has only that. */
  projection: Mat4Like;
  /** WC to VRC. */
  orientation?: Mat4Like;
  /** MC to WC. */
  model?: Mat4Like;
  viewport: Viewport;
  /** The convention that `projection` was built for; by default `'webgpu'`. */
  convention?: Convention;
  /** Clip to this part of NPC; by default the whole volume. */
  limits?: Box;
  /** Up to 8, in WC. A vertex is kept where ax + by + cz + dw >= 0. */
  clipPlanes?: readonly PlaneLike[];
}

/** A view, checked and reduced to the numbers that every path computes with. */
export interface Stages {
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

const MATRICES = ['projection', 'orientation', 'model'] as const;
const NO_PLANES: readonly Plane[] = [];
const IDENTITY = /* @__PURE__ */ identity();
const spare = /* @__PURE__ */ identity();

/** One of a view's matrices in f64: itself, or a copy. Anything that is not a number becomes NaN. */
function load(m: Mat4Like | undefined, copy: Mat4): Mat4 {
  if (m?.length !== 16) return copy.fill(NaN);
  if (m instanceof Float64Array) return m;
  for (let i = 0; i < 16; i++) copy[i] = typeof m[i] === 'number' ? m[i] : NaN;
  return copy;
}

/** Any bad entry spoils the product, so a frame loop checks 16 numbers, and the rest only to name the culprit. */
function compose(view: Pick<View, (typeof MATRICES)[number]>, out: Mat4, largest: number): Mat4 {
  const { projection, orientation = IDENTITY, model = IDENTITY } = record(view, 'view');
  multiplyInto(out, load(projection, out), load(orientation, spare));
  multiplyInto(out, out, load(model, spare));
  for (let i = 0; i < 16; i++) {
    if (Math.abs(out[i]) <= largest) continue;
    [projection, orientation, model].forEach((m, k) => numbers(m, 16, `view.${MATRICES[k]}`));
    refuse(
      `The view's composite[${i}]`,
      out[i],
      `matrices whose product is at most ${largest.toPrecision(2)} in size`,
    );
  }
  return out;
}

/** The MC to HNPC matrix: projection × orientation × model, in f64. */
export function composite(view: Pick<View, 'projection' | 'orientation' | 'model'> & Partial<View>): Mat4 {
  return compose(view, new Float64Array(16), Number.MAX_VALUE);
}

export function checkViewport(viewport: Viewport, name: string): Required<Viewport> {
  const { x = 0, y = 0, width, height, minDepth = 0, maxDepth = 1 } = record(viewport, name);
  // One test covers the good case, so that a frame loop builds no names for messages.
  if (!(width > 0 && height > 0 && Number.isFinite(x + y + width + height + minDepth + maxDepth))) {
    for (const [key, value] of Object.entries({ x, y, minDepth, maxDepth })) finite(value, `${name}.${key}`);
    positive(width, `${name}.width`);
    positive(height, `${name}.height`);
  }
  return { x, y, width, height, minDepth, maxDepth };
}

function planesInModel({ clipPlanes, model }: View): Plane[] {
  if (!Array.isArray(clipPlanes)) refuse('view.clipPlanes', clipPlanes, 'an array of planes');
  if (clipPlanes.length > MAX_PLANES) {
    fail('limit-exceeded', `view.clipPlanes holds ${clipPlanes.length} planes. Pass at most ${MAX_PLANES}.`);
  }
  return Array.from(clipPlanes, (given: PlaneLike, k) => {
    numbers(given, 4, `view.clipPlanes[${k}]`);
    const [a, b, c, d] = Array.from(model ? planeBefore(model, given) : given);
    // Only signs and ratios of distances matter. A power of two brings any plane into f32's range, exactly.
    const size = Math.max(Math.abs(a), Math.abs(b), Math.abs(c), Math.abs(d) * 2 ** -100) || 1;
    const unit = 2 ** Math.ceil(Math.log2(size) + 2);
    return [a / unit, b / unit, c / unit, d / unit];
  });
}

export function emptyStages(): Stages {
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

/** Checks a view and reduces it. A frame loop lends `stages`, and then nothing is allocated. */
export function stagesOf(view: View, stages: Stages = emptyStages()): Stages {
  compose(view, stages.composite, F32_MAX);
  const volume = volumeOf(view.convention);
  const limits = view.limits === undefined ? volume : checkBox(view.limits, 'view.limits');
  const { x, y, width, height, minDepth, maxDepth } = checkViewport(view.viewport, 'view.viewport');
  const { min, max, nearIsHigh, yGrowsDown } = volume;
  const { low, high, scale, offset } = stages;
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
  stages.lowZBit = nearIsHigh ? ClipCode.FAR : ClipCode.NEAR;
  stages.highZBit = nearIsHigh ? ClipCode.NEAR : ClipCode.FAR;
  stages.planes = view.clipPlanes === undefined ? NO_PLANES : planesInModel(view);
  return stages;
}
