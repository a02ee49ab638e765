import type { ArrayType } from '../geometry/memory.ts';
import type { Mesh } from '../geometry/mesh.ts';
import type { Clipped, FloatArray } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import { clipPolygon, type Corner } from './clipper.ts';
import type { Collector } from './collector.ts';
import { List } from './list.ts';
import { divide, viewport } from './stages.ts';
import type { Tracer } from './tracer.ts';
import { isVisible } from './visible.ts';

function clippedPieces<F extends FloatArray>(
  mesh: Mesh,
  codes: Uint32Array,
  tracer: Tracer,
  floats: ArrayType<F>,
): Clipped<F> {
  const { lens } = tracer;
  const [clip, window, weights] = [new List(floats), new List(floats), new List(floats)];
  const source = new List<Uint32Array>(Uint32Array);
  const projected = [0, 0, 0, 0];

  const cornerAt = (vertex: number, k: number): Corner => {
    tracer.seek(vertex);
    const [x, y, z, w] = [tracer.clip[0], tracer.clip[1], tracer.clip[2], tracer.clip[3]];
    const own = [0, 0, 0, 0];
    own[k] = 1;
    return { clip: [x, y, z, w], weights: own, distances: Array.from(tracer.distances), code: tracer.code };
  };
  const emit = (corner: Corner): void => {
    divide(corner.clip, projected);
    viewport(lens, projected, projected);
    clip.push4(corner.clip);
    window.push4(projected);
    weights.push4(corner.weights);
  };

  forEachPrimitive(mesh, (vertices, primitive) => {
    if (!isVisible(codes, vertices)) return;
    const whole = vertices.map(cornerAt);
    const polygon = whole.some(({ code, clip }) => code || clip[3] < F32_TINY)
      ? clipPolygon(lens, whole)
      : whole;
    // A fan about the first corner. For a line or a point, that is the one piece.
    for (let piece = 0; piece + mesh.corners <= polygon.length; piece++) {
      for (let k = 0; k < mesh.corners; k++) emit(polygon[k && piece + k]);
      source.push(primitive);
    }
  });
  return {
    count: source.length,
    clip: clip.toArray(),
    window: window.toArray(),
    weights: weights.toArray(),
    source: source.toArray(),
  };
}

export const clipped: Collector<Clipped<FloatArray>> = ({ mesh, tracer, floats, perVertex }) => {
  const codes = perVertex('codes');
  return () => clippedPieces(mesh, codes, tracer, floats);
};
