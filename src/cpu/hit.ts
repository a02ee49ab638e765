// Meets one primitive with the cursor. The twin of hit.wgsl.
import type { Mesh } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import type { Cursor } from '../viewing/cursor.ts';
import type { Lens } from '../viewing/lens.ts';
import { nearnessOf, type Ranking } from '../viewing/nearness.ts';
import { clipPolygon } from './clipper.ts';
import { type Corner, isDropped } from './stages.ts';
import type { Tracer } from './tracer.ts';

export interface Hit extends Pick<Picked, 'window' | 'weights'> {
  nearness: number;
}

/** What a pick asks of each primitive. */
export interface PickQuery {
  tracer: Tracer;
  cull: Mesh['cull'];
  cursor: Cursor;
  ranking: Ranking;
}

/** The error of a sum of products in f64, as a share of their sizes, with room to spare. */
const ROUNDING = 2 ** -48;

/** A corner's x and y from the cursor in DC, times its w; and their error, given the sizes of its clip coordinates' terms. */
type Offset = [x: number, y: number, error: number];

function offsetOf({ scale, offset }: Lens, cursor: Cursor, clip: number[], terms: number[] = clip): Offset {
  const [dx, dy] = [offset[0] - cursor.x, offset[1] - cursor.y];
  const size =
    Math.abs(scale[0] * terms[0]) + Math.abs(scale[1] * terms[1]) + Math.hypot(dx, dy) * Math.abs(terms[3]);
  return [scale[0] * clip[0] + dx * clip[3], scale[1] * clip[1] + dy * clip[3], ROUNDING * size];
}

/**
 * The weights of the point where the two planes through the cursor meet a triangle, up to a factor whose sign is its
 * winding in DC. One that is lost in rounding counts as 0, so that both triangles on an edge are hit.
 */
function weightsAt(corners: Offset[]): number[] | undefined {
  let noisiest = 0;
  const weights = corners.map((_, k) => {
    const [[ax, ay, aError], [bx, by, bError]] = [corners[(k + 1) % 3], corners[(k + 2) % 3]];
    const noise = aError * (Math.abs(bx) + Math.abs(by) + bError) + bError * (Math.abs(ax) + Math.abs(ay));
    noisiest = Math.max(noisiest, noise);
    return Math.abs(ax * by - ay * bx) > noise ? ax * by - ay * bx : 0;
  });
  const [least, most] = [Math.min(...weights), Math.max(...weights)];
  return (least >= 0 || most <= 0) && Math.max(most, -least) > 4 * noisiest ? weights : undefined;
}

function mixed(corners: Corner[], shares: number[]): Corner {
  const total = shares.reduce((sum, share) => sum + share);
  const mix = (key: 'clip' | 'weights'): number[] =>
    corners[0][key].map((_, i) =>
      corners.reduce((sum, corner, k) => sum + (shares[k] / total) * corner[key][i], 0),
    );
  return { clip: mix('clip'), weights: mix('weights') };
}

function placeOnTriangle({ tracer, cull, cursor }: PickQuery, vertices: number[]): Corner | undefined {
  const { lens, composite: m, position: p } = tracer;
  const own = weightsAt(
    vertices.map((vertex) => {
      tracer.seek(vertex);
      const terms = [0, 1, 2, 3].map((i) =>
        p.reduce((sum, value, k) => sum + Math.abs(m[i + 4 * k] * value), 0),
      );
      return offsetOf(lens, cursor, [...tracer.clip], terms);
    }),
  );
  if (!own || (cull && isDropped(cull, (own[0] + own[1] + own[2]) * lens.scale[1]))) return undefined;
  // The clipper says whether that point is inside, and keeps its digits however vast the triangle is.
  const polygon = clipPolygon(tracer, vertices, [-1, -1, -1]);
  if (polygon.length === 3 && polygon.every((corner, k) => corner.own === k)) return mixed(polygon, own);
  for (let i = 2; i < polygon.length; i++) {
    const piece = [polygon[0], polygon[i - 1], polygon[i]];
    const shares = weightsAt(piece.map(({ clip }) => offsetOf(lens, cursor, clip)));
    if (shares) return mixed(piece, shares);
  }
}

/** The place of a line, or of a point, that is closest to the cursor on the screen. */
function placeOnLine(
  { tracer, cursor }: PickQuery,
  vertices: number[],
  nearnessAt: (place: Corner) => number,
): Corner | undefined {
  // The vertex pass has already found a point to be inside.
  const [a, b = a] = clipPolygon(tracer, vertices, vertices.length > 1 ? [-1, -1] : [0]);
  if (!a) return undefined;
  const [[ax, ay], [bx, by]] = [a, b].map(({ clip }) =>
    offsetOf(tracer.lens, cursor, clip).map((value) => value / clip[3]),
  );
  const [dx, dy] = [bx - ax, by - ay];
  const squared = dx * dx + dy * dy;
  // Seen end on, it is hit at its nearer end.
  const t =
    squared > 1e-12
      ? Math.min(Math.max(-(ax * dx + ay * dy) / squared, 0), 1)
      : Number(nearnessAt(b) > nearnessAt(a));
  if (!(Math.hypot(ax + t * dx, ay + t * dy) <= cursor.radius)) return undefined;
  return mixed([a, b], [(1 - t) / a.clip[3], t / b.clip[3]]);
}

export function hitOn(query: PickQuery, vertices: number[]): Hit | undefined {
  const { tracer, cursor, ranking } = query;
  const nearnessAt = ({ clip, weights }: Corner): number =>
    nearnessOf(
      ranking,
      clip,
      vertices.reduce((sum, vertex, k) => (tracer.seek(vertex), sum + weights[k] * tracer.ownW), 0),
    );
  const place =
    vertices.length < 3 ? placeOnLine(query, vertices, nearnessAt) : placeOnTriangle(query, vertices);
  if (!place) return undefined;
  const [{ scale, offset }, { clip, weights }] = [tracer.lens, place];
  const [x, y, depth] = [0, 1, 2].map((i) => (clip[i] / clip[3]) * scale[i] + offset[i]);
  return {
    window: vertices.length < 3 ? [x, y, depth] : [cursor.x, cursor.y, depth],
    weights: [weights[0] + 0, weights[1] + 0, weights[2] + 0],
    nearness: nearnessAt(place),
  };
}
