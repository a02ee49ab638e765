// The bytes of a lens, with which both the kernels' view and that of clipspace/wgsl begin.
import shader from '../../../shaders/stages/lens.wgsl';
import type { Lens } from '../../viewing/lens.ts';

/**
 * Writes the `Lens` struct of lens.wgsl at the start of a buffer, of which `floats` and `words` are both views.
 * This runs for every frame, so `>> 2` turns a byte offset into an index that is sure to be an integer.
 */
export function writeLens(lens: Lens, floats: Float32Array, words: Uint32Array): void {
  const { offsets } = shader.structs.Lens;
  const composite = offsets.composite >> 2;
  for (let i = 0; i < 16; i++) floats[composite + i] = lens.composite[i];
  for (let axis = 0; axis < 3; axis++) {
    floats[(offsets.low >> 2) + axis] = lens.low[axis];
    floats[(offsets.high >> 2) + axis] = lens.high[axis];
    floats[(offsets.scale >> 2) + axis] = lens.scale[axis];
    floats[(offsets.offset >> 2) + axis] = lens.offset[axis];
  }
  words[offsets.lowZBit >> 2] = lens.lowZBit;
  words[offsets.highZBit >> 2] = lens.highZBit;
  words[offsets.planeCount >> 2] = lens.planes.length;
}
