// The lines of a drawing, as x0, y0, x1, y1 in pixels, a batch at a time.
import type { Engine, Outputs, View } from 'clipspace';
import { DisjointSets } from '../models/disjoint-sets.ts';
import { agreement, findEdges, isSmooth, nextHalfEdge, weld } from '../models/edges.ts';
import { positionAttribute, type Model } from '../models/model.ts';
import type { Scene } from './scene.ts';
import { CONVENTION, depthImage } from './surface.ts';

/** In pixels: the step at which an edge is tested, the longest stub of a hidden one, and the smallest figure. */
const [STEP, STUB, SPECK] = [0.5, 2.5, 5];
/** The edges that are clipped at once, and the points that are tested at once. */
const [EDGES, POINTS] = [2 ** 18, 2 ** 21];

function clip(
  engine: Engine,
  positions: Model['positions'],
  indices: Uint32Array,
  view: View,
): Promise<Pick<Outputs, 'clipped'>> {
  return engine.transform({ positions: positionAttribute(positions), indices, topology: 'line-list' }, view, {
    outputs: ['clipped'],
  });
}

/** Every edge of a triangle that faces the eye, once. */
export async function* wireframe(
  engine: Engine,
  { model, copies, positions, viewIn }: Scene,
): AsyncGenerator<ArrayLike<number>> {
  const [welded, view, { length }] = [weld(model), viewIn('webgpu'), model.positions];
  const indices = model.indices.map((vertex) => welded[vertex]);
  for (let copy = 0; copy < copies; copy++) {
    const own = positions.subarray(length * copy, length * (copy + 1));
    const { visible } = await engine.transform(
      { positions: positionAttribute(own), indices, topology: 'triangle-list', cullMode: 'back' },
      view,
      { outputs: ['visible'] },
    );
    const keys = new Float64Array(3 * visible.length).map((_, i) => {
      const half = 3 * visible[Math.floor(i / 3)] + (i % 3);
      return (
        Math.min(indices[half], indices[nextHalfEdge(half)]) * 2 ** 26 +
        Math.max(indices[half], indices[nextHalfEdge(half)])
      );
    });
    const distinct = keys.sort().filter((key, i) => key !== keys[i - 1]);
    const ends = new Uint32Array(2 * distinct.length).map((_, i) =>
      i % 2 ? distinct[i >> 1] % 2 ** 26 : distinct[i >> 1] / 2 ** 26,
    );
    yield (await clip(engine, own, ends, view)).clipped.window.filter((_, i) => i % 4 < 2);
  }
}

/** Borders, creases, and outlines, where the surface turns from the eye: as line lists of whole copies. */
function* featureEdges({
  model,
  copies,
  positions,
  eye,
}: Scene): Generator<{ own: Model['positions']; ends: Uint32Array }> {
  const [edges, { length }] = [findEdges(model), model.positions];
  const { indices, faces } = edges;
  let [ends, first] = [[] as number[], 0];
  for (let copy = 0; copy < copies; copy++) {
    const facing = (half: number): number => {
      const [face, at] = [4 * Math.floor(half / 3), length * copy + 3 * indices[half]];
      return (
        faces[face] * (eye[0] - positions[at]) +
        faces[face + 1] * (eye[1] - positions[at + 1]) +
        faces[face + 2] * (eye[2] - positions[at + 2])
      );
    };
    const base = ((copy - first) * length) / 3;
    edges.forEach((halves) => {
      const [a, b] = [halves[0], halves[1]];
      const isOutline = halves.length === 2 && facing(a) > 0 !== agreement(edges, a, b) * facing(b) > 0;
      if (isOutline || !isSmooth(edges, halves))
        ends.push(base + indices[a], base + indices[nextHalfEdge(a)]);
    });
    if (ends.length < 2 * EDGES && copy + 1 < copies) continue;
    yield { own: positions.subarray(length * first, length * (copy + 1)), ends: Uint32Array.from(ends) };
    [ends, first] = [[], copy + 1];
  }
}

/** What shows of an edge: its two vertices, and x0, y0, x1, y1. */
type Run = { vertices: Uint32Array; line: number[] };

/**
 * 1 for each point that is not behind the view's occluder, at its own texel or at one next to it. The face at an outline
 * may be thinner than a texel, and that texel then holds a face that is far nearer.
 */
async function showing(engine: Engine, points: Float64Array, view: View): Promise<Uint8Array> {
  const [shows, texel] = [new Uint8Array(points.length / 3), 1 / view.occluder!.pixelRatio!];
  const job = await engine.prepare({ positions: positionAttribute(points) }, { outputs: ['selected'] });
  for (const [x, y] of [
    [0, 0],
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ]) {
    const { selected } = await job.run({
      ...view,
      viewport: { ...view.viewport, x: x * texel, y: y * texel },
    });
    for (const point of selected) shows[point] = 1;
  }
  job.destroy();
  return shows;
}

/** Each clipped edge is cut into steps, and the middle of each step is tested against the view's occluder. */
async function visibleRuns(
  engine: Engine,
  own: Model['positions'],
  ends: Uint32Array,
  view: View,
): Promise<Run[]> {
  const { count, window, weights, source } = (await clip(engine, own, ends, view)).clipped;
  const verticesOf = (piece: number): Uint32Array => ends.subarray(2 * source[piece], 2 * source[piece] + 2);
  const stepsOf = (piece: number): number =>
    Math.ceil(
      Math.hypot(window[8 * piece + 4] - window[8 * piece], window[8 * piece + 5] - window[8 * piece + 1]) /
        STEP,
    );
  const placeOf = (piece: number, t: number): number[] =>
    [0, 1].map((k) => (1 - t) * window[8 * piece + k] + t * window[8 * piece + 4 + k]);
  // In steps. `showing` sees this far behind the face that cuts an edge short.
  const overshoot = Math.min(1 / view.occluder!.pixelRatio! / STEP, 1);
  const runs: Run[] = [];
  for (let first = 0, end = 0; first < count; first = end) {
    const points: number[] = [];
    for (; end < count && points.length < 3 * POINTS; end++) {
      const [at, [a, b], steps] = [8 * end, verticesOf(end), stepsOf(end)];
      for (let i = 0.5; i < steps; i++) {
        // Even steps on the screen are uneven along the edge.
        const [p, q] = [(steps - i) * window[at + 3], i * window[at + 7]];
        const t = (p * weights[at + 1] + q * weights[at + 5]) / (p + q);
        for (let k = 0; k < 3; k++) points.push((1 - t) * own[3 * a + k] + t * own[3 * b + k]);
      }
    }
    const shows = await showing(engine, Float64Array.from(points), view);
    for (let piece = first, start = 0; piece < end; start += stepsOf(piece++)) {
      for (let i = 0, from = 0, steps = stepsOf(piece); i <= steps; i++) {
        if (i < steps && shows[start + i]) continue;
        // A hidden edge shows for a step or two where it leaves a corner that is seen.
        if (i - from > Math.min(STUB / STEP, (steps - 1) / 2))
          runs.push({
            vertices: verticesOf(piece),
            line: [from && from + overshoot, i < steps ? i - overshoot : i].flatMap((step) =>
              placeOf(piece, step / steps),
            ),
          });
        from = i + 1;
      }
    }
  }
  return runs;
}

/** A scan has many tiny folds and holes. Runs that together span less than `least` pixels are left out. */
function withoutSpecks(runs: Run[], vertices: number, least: number): Run[] {
  const [figures, boxes] = [new DisjointSets(vertices), new Map<number, number[]>()];
  for (const {
    vertices: [a, b],
  } of runs)
    figures.join(a, b);
  for (const {
    vertices: [a],
    line: [x0, y0, x1, y1],
  } of runs) {
    const [left, top, right, bottom] = boxes.get(figures.find(a)) ?? [x0, y0, x0, y0];
    boxes.set(figures.find(a), [
      Math.min(left, x0, x1),
      Math.min(top, y0, y1),
      Math.max(right, x0, x1),
      Math.max(bottom, y0, y1),
    ]);
  }
  return runs.filter(({ vertices: [a] }) => {
    const [left, top, right, bottom] = boxes.get(figures.find(a))!;
    return Math.hypot(right - left, bottom - top) >= least;
  });
}

/** The feature edges, without what faces hide of them. */
export async function* drawing(engine: Engine, scene: Scene): AsyncGenerator<ArrayLike<number>> {
  const view = scene.viewIn(CONVENTION);
  const { width, height } = view.viewport;
  const pixelRatio = Math.max(1, Math.min(3, Math.floor(4096 / Math.max(width, height))));
  const data = await depthImage(engine, scene, [pixelRatio * width, pixelRatio * height]);
  const occluder = { data, width: data.width, height: data.height, pixelRatio, tolerance: 1 };
  for (const { own, ends } of featureEdges(scene)) {
    const runs = await visibleRuns(engine, own, ends, { ...view, occluder });
    const kept = withoutSpecks(runs, own.length / 3, SPECK);
    // In a drawing that is nothing but specks, they are the subject.
    yield (kept.length > runs.length / 2 ? kept : runs).flatMap(({ line }) => line);
  }
}
