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

/**
 * Packs a view for the shader code in `wgsl`.
 *
 * @param view - Its matrices, viewport, convention, limits and clip planes are packed, and no other field.
 * @returns The bytes of a `ClipspaceView`, for a uniform or a storage buffer.
 * @example
 * ```ts
 * device.queue.writeBuffer(buffer, 0, packView(view));
 * ```
 */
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
