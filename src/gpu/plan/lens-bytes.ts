import shader from '../../../shaders/stages/lens.wgsl';
import type { Lens } from '../../viewing/lens.ts';

/** Writes the `Lens` struct of lens.wgsl at the start of two views of one buffer. */
export function writeLens(lens: Lens, floats: Float32Array, words: Uint32Array): void {
  const at = shader.structs.Lens.offsets;
  for (let i = 0, start = at.composite >> 2; i < 16; i++) floats[start + i] = lens.composite[i];
  for (let i = 0; i < 3; i++) {
    floats[(at.low >> 2) + i] = lens.low[i];
    floats[(at.high >> 2) + i] = lens.high[i];
    floats[(at.scale >> 2) + i] = lens.scale[i];
    floats[(at.offset >> 2) + i] = lens.offset[i];
  }
  words[at.lowZBit >> 2] = lens.lowZBit;
  words[at.highZBit >> 2] = lens.highZBit;
  words[at.planeCount >> 2] = lens.planes.length;
}
