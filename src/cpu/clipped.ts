import { allocate } from '../geometry/memory.ts';
import type { Clipped, FloatArray } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import { clipCrossing, windowOf } from './clipper.ts';
import type { Collector, CpuJob } from './collector.ts';
import { List } from './list.ts';
import type { Corner } from './stages.ts';
import { culler, DROPPED, KEPT_IN_DOUBT } from './visible.ts';

type Stages = Record<'clip' | 'window', FloatArray> & {
  codes: Uint32Array;
  judge: ReturnType<typeof culler>;
};

/** The pieces, before their corners are written out. */
interface Outline {
  source: List;
  /** For each corner of each piece: its vertex, or its place in `cuts`; and which corner of its primitive, or CUT. */
  places: List;
  owns: List;
  cuts: Corner[];
}

const CUT = 3;

function outline({ mesh, tracer }: CpuJob, { clip, codes, judge }: Stages): Outline {
  const { corners } = mesh;
  const [source, places, owns] = [new List(), new List(), new List()];
  const cuts: Corner[] = [];
  const add = (place: number, own: number): void => (places.push(place), owns.push(own));

  const cut = (primitive: number, vertices: number[], inDoubt: boolean): void => {
    const polygon = clipCrossing(tracer, vertices, codes, inDoubt ? mesh.cull : undefined);
    // A fan about the first corner. For a line or a point, that is the one piece.
    for (let piece = 0; piece + corners <= polygon.length; piece++) {
      source.push(primitive);
      for (let k = 0; k < corners; k++) {
        const corner = polygon[k && piece + k];
        // A vertex that is inside may be shared with an uncut primitive, so it keeps the bits that it has there.
        if (corner.own !== undefined && codes[vertices[corner.own]] === 0)
          add(vertices[corner.own], corner.own);
        else add(cuts.push(corner) - 1, CUT);
      }
    }
  };

  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const verdict = judge(a, b, c);
    if (verdict === DROPPED) return;
    const isPlaced =
      clip[4 * a + 3] >= F32_TINY && clip[4 * b + 3] >= F32_TINY && clip[4 * c + 3] >= F32_TINY;
    if (codes[a] | codes[b] | codes[c] || !isPlaced)
      return cut(primitive, [a, b, c].slice(0, corners), verdict === KEPT_IN_DOUBT);
    source.push(primitive);
    add(a, 0);
    if (corners > 1) add(b, 1);
    if (corners > 2) add(c, 2);
  });
  return { source, places, owns, cuts };
}

function pieces(job: CpuJob, stages: Stages): Clipped<FloatArray> {
  const { source, places, owns, cuts } = outline(job, stages);
  const [clip, window, weights] = [0, 1, 2].map(() => allocate(job.floats, 4 * places.length, "'clipped'"));

  for (let i = 0; i < places.length; i++) {
    const [place, own] = [places.items[i], owns.items[i]];
    if (own !== CUT) {
      for (let k = 0; k < 4; k++) {
        clip[4 * i + k] = stages.clip[4 * place + k];
        window[4 * i + k] = stages.window[4 * place + k];
      }
      weights[4 * i + own] = 1;
      continue;
    }

    clip.set(cuts[place].clip, 4 * i);
    window.set(windowOf(job.tracer.lens, cuts[place].clip), 4 * i);
    weights.set(cuts[place].weights, 4 * i);
  }
  return { count: source.length, clip, window, weights, source: source.toArray() };
}

export const clipped: Collector<Clipped<FloatArray>> = (job) => {
  const stages = {
    clip: job.perVertex('clip'),
    codes: job.perVertex('codes'),
    window: job.perVertex('window'),
    judge: culler(job),
  };
  return () => pieces(job, stages);
};
