import { allocate } from '../geometry/memory.ts';
import { vertexCount } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import { awayOf, type Cursor, cursorOf, focusOf, reachOf } from '../viewing/cursor.ts';
import { clipPolygon, turnOf } from './clipper.ts';
import type { Collector, CpuJob } from './collector.ts';
import { type Hit, hitOn } from './hit.ts';
import { isDropped } from './stages.ts';

/** Takes a primitive that may be at the cursor, and its vertices. */
type Propose = (primitive: number, vertices: number[]) => void;

/** Points without indices need nothing stored. */
function watchPoints({ watch, tracer }: CpuJob, { x, y, radius }: Cursor): () => Picked | null {
  const away = awayOf(tracer.lens);
  let [best, least]: [Picked | null, number] = [null, Infinity];
  watch(['codes', 'ndc', 'window'], ({ first, count, codes, ndc, window }) => {
    for (let i = 0; i < count; i++) {
      const dx = window[4 * i] - x;
      if (
        Math.abs(dx) > radius ||
        codes[i] !== 0 ||
        Math.hypot(dx, window[4 * i + 1] - y) > radius ||
        !(away * ndc[4 * i + 2] < least)
      )
        continue;
      least = away * ndc[4 * i + 2];
      best = {
        primitive: first + i,
        window: [window[4 * i], window[4 * i + 1], window[4 * i + 2]],
        weights: [1, 0, 0],
      };
    }
  });
  return () => best;
}

/** Keeps each vertex's clip code, with its sides of the cursor above it, and returns what lists the candidates. */
function watchSides({ watch, mesh, tracer }: CpuJob, cursor: Cursor): (propose: Propose) => void {
  const sides = allocate(Uint32Array, vertexCount(mesh), 'the clip codes');
  const [x0, y0, x1, y1] = focusOf(tracer.lens, reachOf(cursor, mesh.corners));
  watch(['codes', 'clip'], ({ first, count, codes, clip }) => {
    for (let i = 0; i < count; i++) {
      // prettier-ignore
      const x = clip[4 * i], y = clip[4 * i + 1], w = clip[4 * i + 3];
      sides[first + i] =
        codes[i] |
        (+(x < x0 * w) << 16) |
        (+(y < y0 * w) << 17) |
        (+(x > x1 * w) << 18) |
        (+(y > y1 * w) << 19);
    }
  });
  return (propose) =>
    forEachPrimitive(mesh, (primitive, a, b, c) => {
      if (!(sides[a] & sides[b] & sides[c]) && !((sides[a] | sides[b] | sides[c]) & ClipCode.INVALID))
        propose(primitive, [a, b, c].slice(0, mesh.corners));
    });
}

export const picked: Collector<Picked | null> = (job) => {
  const { mesh, tracer } = job;
  const cursor = cursorOf(job.view);
  if (mesh.corners === 1 && !mesh.indices) return watchPoints(job, cursor);
  const listCandidates = watchSides(job, cursor);
  return () => {
    let best: (Hit & { primitive: number }) | undefined;
    listCandidates((primitive, vertices) => {
      // A point that is listed is inside. Of a line or a triangle, no vertex is vouched for.
      const polygon = clipPolygon(
        tracer,
        vertices,
        vertices.map(() => (vertices.length > 1 ? -1 : 0)),
      );
      const hit =
        mesh.cull && isDropped(mesh.cull, turnOf(polygon)) ? undefined : hitOn(tracer.lens, polygon, cursor);
      if (hit && !(best && best.distance <= hit.distance)) best = { primitive, ...hit };
    });
    return best ? { primitive: best.primitive, window: best.window, weights: best.weights } : null;
  };
};
