// The entry point `clipspace/wgsl`, which gives the stages of the pipeline to a shader of your own.
import shader from '../../shaders/library.wgsl';
import text from '../../shaders/library.wgsl?namespaced';
import { writeLens } from '../gpu/plan/lens-bytes.ts';
import { buildLens } from '../viewing/lens.ts';
import type { View } from '../viewing/view.ts';

/**
 * WGSL to put after your own: `struct ClipspaceView`, and
 * `fn clipspaceProject(view: ClipspaceView, position: vec4f) -> ClipspaceVertex`, with `clip`, `code`, `ndc` and
 * `window`. Every name in it starts with "clipspace", and it declares no binding or override.
 */
export const wgsl: string = text;

/** The bytes of a `ClipspaceView`, for a uniform or a storage buffer. */
export function packView(view: View): Float32Array<ArrayBuffer> {
  const { size, offsets } = shader.structs.View;
  const lens = buildLens(view);
  const floats = new Float32Array(size / 4);
  writeLens(lens, floats, new Uint32Array(floats.buffer));
  // The struct's offsets are counted in bytes, and each plane takes four floats.
  const planesStart = offsets.planes / 4;
  lens.planes.forEach((plane, k) => floats.set(plane, planesStart + 4 * k));
  return floats;
}
