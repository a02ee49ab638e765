import { blendedPoint } from '../../geometry/homogeneous.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import type { Picked } from '../../geometry/outputs.ts';
import { forEachPrimitive } from '../../geometry/topology.ts';
import { ClipCode } from '../../viewing/clip-code.ts';
import { type Cursor, extentInNpc, cursorExtent } from '../../viewing/cursor.ts';
import { pointNearness, nearnessToBeat } from '../../viewing/nearness.ts';
import type { Collector, Pass } from '../collector.ts';
import { type Hit, hitOn, type PickQuery, pickQueryOf } from '../hit.ts';
import { transform } from '../stages.ts';

/** Takes a primitive that may be at the cursor, and its vertices. */
type Propose = (primitive: number, vertices: number[]) => void;

/** Points without indices need nothing stored. */
function watchPoints(
  { watch }: Pass,
  { tracer, cursor, ranking }: PickQuery,
  onHit: (point: number, vertices: number[], hit: Hit) => void,
): void {
  const { x, y, radius } = cursor;
  watch(['codes', 'window'], ({ first, count, codes, window }) => {
    for (let i = 0; i < count; i++) {
      const dx = window[4 * i] - x;
      if (Math.abs(dx) > radius || codes[i] !== 0 || Math.hypot(dx, window[4 * i + 1] - y) > radius) continue;
      tracer.seek(first + i);
      onHit(first + i, [first + i], {
        window: [window[4 * i], window[4 * i + 1], window[4 * i + 2]],
        weights: [1, 0, 0],
        nearness: pointNearness(ranking, tracer.clip, tracer.modelW),
      });
    }
  });
}

/** Keeps each vertex's clip code, with its sides of the cursor above it, and returns what lists the candidates. */
function watchSides({ watch, mesh, tracer, scratch }: Pass, cursor: Cursor): (propose: Propose) => void {
  const sides = scratch('the sides of the cursor', Uint32Array, vertexCount(mesh));
  const [x0, y0, x1, y1] = extentInNpc(tracer.lens, cursorExtent(cursor, mesh.corners));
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

export const picked: Collector<Required<Picked> | null> = (pass) => {
  const query = pickQueryOf(pass);
  const { tracer, cursor, ranking } = query;
  let [best, toBeat]: [Required<Picked> | null, number] = [null, -Infinity];
  const onHit = (primitive: number, vertices: number[], hit: Hit | undefined): void => {
    if (!hit || !(hit.nearness > toBeat)) return;
    const corners = vertices.map((vertex) => {
      const corner = [0, 0, 0, 0];
      tracer.fetch(vertex);
      transform(tracer.instanceMatrix, tracer.position, corner);
      return corner;
    });
    best = { primitive, window: hit.window, weights: hit.weights, point: blendedPoint(corners, hit.weights) };
    toBeat = nearnessToBeat(ranking, hit.nearness);
  };
  if (cursor.radius < 0) return () => null;
  if (pass.isCloud) {
    watchPoints(pass, query, onHit);
    return () => best;
  }
  const listCandidates = watchSides(pass, cursor);
  return () => {
    listCandidates((primitive, vertices) => onHit(primitive, vertices, hitOn(query, vertices)));
    return best;
  };
};
