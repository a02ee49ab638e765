// Works out the `InstanceTests` struct of view.wgsl, from a view's `instanceSize` and the pyramid that it is tested against.
import { fail } from '../../math/error.ts';
import type { Plane } from '../../math/types.ts';
import { F32_MAX } from '../../viewing/clip-code.ts';
import { isParallelProjection } from '../../viewing/eye.ts';
import { checkInstanceSize, findHidingExtent } from '../../viewing/instance-tests.ts';
import type { Lens } from '../../viewing/lens.ts';
import { findDepthSign, findEyeWRow } from '../../viewing/occluder.ts';
import type { View } from '../../viewing/view.ts';
import type { PyramidContents } from './view-resources.ts';

/** The fields of the struct. `eyeWRow` has yet to be measured from the centre. */
export interface InstanceTestFields {
  floats: Record<string, readonly number[]>;
  words: Record<string, readonly number[]>;
  eyeWRow: Plane;
}

/** With no texels, no rectangle meets the image. */
const NO_IMAGE = {
  width: 0,
  height: 0,
  pixelRatio: 1,
  isDistance: false,
  depthSign: 1,
  gain: 0,
  quantisation: 0,
};

function describeDepthSign(sign: number): string {
  if (sign === 0) return 'is the same everywhere';
  return sign > 0 ? 'grows away from the eye' : 'shrinks away from the eye';
}

/** A pyramid keeps the furthest depths, and which those are depends on the view that it was encoded with. */
function checkSuitsView(image: NonNullable<PyramidContents['image']>, view: View, lens: Lens): void {
  if (image.isDistance) {
    if (!isParallelProjection(view.projection)) return;
    fail('invalid-argument', 'view.instanceOccluder holds distances, and a parallel view has none.');
  }
  const depthSign = findDepthSign(lens);
  if (image.depthSign === depthSign) return;
  fail(
    'invalid-argument',
    `view.instanceOccluder was encoded for another depth direction. Its depth ${describeDepthSign(image.depthSign)}, and this view's ${describeDepthSign(depthSign)}. Encode it with this view's convention and viewport.`,
  );
}

export function buildInstanceTests(view: View, lens: Lens, pyramid?: PyramidContents): InstanceTestFields {
  const { least, most } = checkInstanceSize(view);
  if (pyramid?.image) checkSuitsView(pyramid.image, view, lens);
  // Where the viewport gives everything one depth, nothing is behind anything else.
  const image = pyramid?.image && pyramid.image.depthSign !== 0 ? pyramid.image : NO_IMAGE;
  return {
    floats: {
      leastSize: [Math.min(least, F32_MAX)],
      mostSize: [Math.min(most, F32_MAX)],
      pixelRatio: [image.pixelRatio],
      depthSign: [image.depthSign],
      gain: [image.gain],
      quantisation: [image.quantisation],
      hidingExtent: findHidingExtent(image, view),
    },
    words: {
      admitsInfinity: [Number(most === Infinity)],
      isDistance: [Number(image.isDistance)],
      imageSize: [image.width, image.height],
    },
    eyeWRow: findEyeWRow(view),
  };
}
