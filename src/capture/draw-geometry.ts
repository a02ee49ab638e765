// Turns a recorded draw and its captured positions into a `Geometry`.
import { isGpuBuffer } from '../geometry/column.ts';
import type { Geometry } from '../geometry/geometry.ts';
import { UINT32_RESTART } from '../geometry/indices.ts';
import { allocate } from '../geometry/memory.ts';
import { TOPOLOGIES } from '../geometry/mesh.ts';
import { checkObject, checkWholeNumber, lookUp, typeName } from '../math/check.ts';
import { fail, refuse } from '../math/error.ts';
import type { RecordedDraw } from './types.ts';

const FLOATS_PER_POSITION = 4;
const BYTES_PER_POSITION = 16;

/** Vertices and indices are numbered by a u32, whose largest value is kept for a restart. */
function checkCanBeNumbered(total: number, what: 'vertices' | 'indices'): void {
  if (total <= UINT32_RESTART) return;
  fail(
    'limit-exceeded',
    `The draw's instances have ${total} ${what} in all, which 32 bits cannot number. Capture fewer instances at a time.`,
  );
}

/** An array of another length is the capture of another draw. A buffer may have room to spare. */
function checkClip(clip: Float32Array | GPUBuffer, vertexCount: number): void {
  if (isGpuBuffer(clip)) {
    const bytes = BYTES_PER_POSITION * vertexCount;
    if (clip.size >= bytes) return;
    fail(
      'invalid-buffer',
      `clip has ${clip.size} bytes, and the draw's ${vertexCount} vertices need ${bytes}. Pass the buffers.clip of this draw's capture.`,
    );
  }
  if (typeName(clip) !== 'Float32Array') {
    refuse('clip', clip, "the clip of this draw's capture, which is a Float32Array or a GPUBuffer");
  }
  const floats = FLOATS_PER_POSITION * vertexCount;
  if (clip.length !== floats) {
    refuse('clip', clip, `the clip of this draw's capture: ${floats} floats for ${vertexCount} vertices`);
  }
}

/** Builds the indices of all instances together. It returns nothing where the vertices in order will do. */
function buildIndices(draw: RecordedDraw): Uint32Array | undefined {
  const { count, instanceCount, indices } = draw;
  const { corners, isStrip } = lookUp(TOPOLOGIES, draw.topology, 'draw.topology');
  if (count === 0 || instanceCount === 0) return undefined;
  if (instanceCount === 1) return indices;

  // What is left over at the end of a list is dropped, or it would make a primitive with the next instance's vertices.
  const drawn = indices ? indices.length : count;
  const used = isStrip ? drawn : drawn - (drawn % corners);
  if (!indices && !isStrip && used === drawn) return undefined;

  // A restart lies between the strips of one instance and those of the next.
  const gap = isStrip ? 1 : 0;
  const total = instanceCount * (used + gap) - gap;
  checkCanBeNumbered(total, 'indices');
  const repeated = allocate(Uint32Array, total, "the draw's indices");
  let at = 0;
  for (let instance = 0; instance < instanceCount; instance++) {
    if (isStrip && instance > 0) repeated[at++] = UINT32_RESTART;
    const firstVertex = instance * count;
    for (let i = 0; i < used; i++) {
      const index = indices ? indices[i] : i;
      repeated[at++] = index === UINT32_RESTART ? UINT32_RESTART : firstVertex + index;
    }
  }
  return repeated;
}

/**
 * Describes the primitives that a draw made, with its topology and culling, for use with `viewOfDraw`.
 *
 * @param draw - One of the draws that `recorder.draws` gave.
 * @param clip - The array or the buffer of that draw's capture, in HNPC. It is not copied.
 * @returns A geometry in which each instance's vertices and primitives follow those of the one before. So vertex `v` is
 *   in instance `Math.floor(v / draw.count)`, counted from `draw.firstInstance`.
 * @example
 * ```ts
 * const { clip } = await capture(device, draw);
 * const view = { ...viewOfDraw(draw), cursor: { x: 400, y: 300 } };
 * const { picked } = transformCpu(geometryOfDraw(draw, clip), view, { outputs: ['picked'] });
 * ```
 */
export function geometryOfDraw(draw: RecordedDraw, clip: Float32Array | GPUBuffer): Geometry {
  const { count, instanceCount, topology, cullMode, frontFace } = checkObject(draw, 'draw');
  checkWholeNumber(count, 'draw.count');
  checkWholeNumber(instanceCount, 'draw.instanceCount');
  const vertexCount = count * instanceCount;
  checkCanBeNumbered(vertexCount, 'vertices');
  checkClip(clip, vertexCount);

  const positions = { data: clip, format: 'float32x4', count: vertexCount } as const;
  const geometry: Geometry = { positions, topology, cullMode, frontFace };
  const indices = buildIndices(draw);
  if (indices) geometry.indices = indices;
  return geometry;
}
