// The stages of the pipeline, for a shader of your own.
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
  const [lens, floats] = [buildLens(view), new Float32Array(size / 4)];
  writeLens(lens, floats, new Uint32Array(floats.buffer));
  lens.planes.forEach((plane, i) => floats.set(plane, offsets.planes / 4 + 4 * i));
  return floats;
}
