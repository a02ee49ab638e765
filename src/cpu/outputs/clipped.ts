import { allocate } from '../../geometry/memory.ts';
import type { Clipped, FloatArray } from '../../geometry/outputs.ts';
import { forEachPrimitive, totalPrimitives } from '../../geometry/topology.ts';
import { F32_TINY } from '../../viewing/clip-code.ts';
import { clipCrossing, clipToWindow } from '../clipper.ts';
import type { Collector, Pass } from '../collector.ts';
import type { Corner } from '../stages.ts';
import { culler, DROPPED, KEPT_IN_DOUBT } from './visible.ts';

interface Stages extends Record<'clip' | 'window', FloatArray> {
  codes: Uint32Array;
  judge: ReturnType<typeof culler>;
}

const [NOTHING, WHOLE, CUT] = [0, 1, 2];

/** What is left of each primitive; the polygons of those that are cut, in order; and the pieces that they all make. */
interface Survey {
  fates: Uint8Array;
  polygons: Corner[][];
  count: number;
}

function survey({ mesh, tracer, scratch }: Pass, { clip, codes, judge }: Stages): Survey {
  const found: Survey = {
    fates: scratch("'clipped'", Uint8Array, totalPrimitives(mesh)),
    polygons: [],
    count: 0,
  };
  const { fates, polygons } = found;
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const verdict = judge(a, b, c);
    fates[primitive] = NOTHING;
    if (verdict === DROPPED) return;
    const isPlaced =
      clip[4 * a + 3] >= F32_TINY && clip[4 * b + 3] >= F32_TINY && clip[4 * c + 3] >= F32_TINY;
    if (isPlaced && !(codes[a] | codes[b] | codes[c])) {
      fates[primitive] = WHOLE;
      found.count++;
      return;
    }
    const cull = verdict === KEPT_IN_DOUBT ? mesh.cull : undefined;
    const polygon = clipCrossing(tracer, [a, b, c].slice(0, mesh.corners), codes, cull);
    fates[primitive] = CUT;
    polygons.push(polygon);
    found.count += Math.max(polygon.length - mesh.corners + 1, 0);
  });
  return found;
}

function pieces(pass: Pass, stages: Stages): Clipped<FloatArray> {
  const [{ mesh, floats, tracer }, { fates, polygons, count }] = [pass, survey(pass, stages)];
  const [{ corners }, { clip: clipOf, window: windowAt, codes }] = [mesh, stages];
  const [clip, window, weights] = [0, 1, 2].map(() => allocate(floats, 4 * corners * count, "'clipped'"));
  const source = allocate(Uint32Array, count, "'clipped'");
  let [piece, cuts] = [0, 0];

  const copy = (k: number, vertex: number, own: number): void => {
    const at = 4 * (corners * piece + k);
    for (let i = 0; i < 4; i++) {
      clip[at + i] = clipOf[4 * vertex + i];
      window[at + i] = windowAt[4 * vertex + i];
    }
    weights[at + own] = 1;
  };
  // A fan about the first corner. For a line or a point, that is the one piece.
  const fan = (primitive: number, vertices: number[], polygon: Corner[]): void => {
    for (let blade = 0; blade + corners <= polygon.length; blade++, source[piece++] = primitive) {
      for (let k = 0, at = 4 * corners * piece; k < corners; k++, at += 4) {
        const corner = polygon[k && blade + k];
        // A vertex that is inside may be shared with an uncut primitive, so it keeps the bits that it has there.
        if (corner.original !== undefined && codes[vertices[corner.original]] === 0) {
          copy(k, vertices[corner.original], corner.original);
          continue;
        }
        clip.set(corner.clip, at);
        window.set(clipToWindow(tracer.lens, corner.clip), at);
        weights.set(corner.weights, at);
      }
    }
  };
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    if (fates[primitive] === CUT) fan(primitive, [a, b, c], polygons[cuts++]);
    if (fates[primitive] !== WHOLE) return;
    copy(0, a, 0);
    if (corners > 1) copy(1, b, 1);
    if (corners > 2) copy(2, c, 2);
    source[piece++] = primitive;
  });
  return { count, clip, window, weights, source };
}

export const clipped: Collector<Clipped<FloatArray>> = (pass) => {
  const stages = {
    clip: pass.perVertex('clip'),
    codes: pass.perVertex('codes'),
    window: pass.perVertex('window'),
    judge: culler(pass),
  };
  return () => pieces(pass, stages);
};
