// Meets one primitive with the cursor. The twin of hit.wgsl.
import type { Mesh } from '../geometry/mesh.ts';
import type { Picked } from '../geometry/outputs.ts';
import { ClipCode, F32_TINY } from '../viewing/clip-code.ts';
import { type Cursor, pickCursor } from '../viewing/cursor.ts';
import type { Lens } from '../viewing/lens.ts';
import { pointNearness, type Ranking, buildRanking } from '../viewing/nearness.ts';
import { clipPolygon } from './clipper.ts';
import type { RunContext } from './collector.ts';
import { type Corner, isCulled, type Vec4 } from './stages.ts';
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

export function pickQueryOf({ mesh, view, tracer }: RunContext): PickQuery {
  const [cursor, ranking] = [pickCursor(view, tracer.lens, mesh.corners), buildRanking(view, tracer.lens)];
  return { tracer, cull: mesh.cull, cursor, ranking };
}

/** The error of a sum of products in f64, as a share of their sizes, with room to spare. */
const ROUNDING = 2 ** -48;

/** A corner's x and y from the cursor in DC, times its w; and their error, given the sizes of its clip coordinates' terms. */
type Offset = [x: number, y: number, error: number];

function offsetOf({ scale, offset }: Lens, cursor: Cursor, clip: Vec4, terms: Vec4 = clip): Offset {
  const [dx, dy] = [offset[0] - cursor.x, offset[1] - cursor.y];
  const size =
    Math.abs(scale[0] * terms[0]) +
    Math.abs(scale[1] * terms[1]) +
    Math.sqrt(dx * dx + dy * dy) * Math.abs(terms[3]);
  return [scale[0] * clip[0] + dx * clip[3], scale[1] * clip[1] + dy * clip[3], ROUNDING * size];
}

/**
 * The weights of the point where the two planes through the cursor meet a triangle, up to a factor whose sign is its
 * winding in DC. One that is lost in rounding counts as 0, so that both triangles on an edge are hit.
 */
function weightsAt(corners: Offset[]): number[] | undefined {
  const weights = [0, 0, 0];
  let noisiest = 0;
  for (let k = 0; k < 3; k++) {
    const [a, b] = [corners[(k + 1) % 3], corners[(k + 2) % 3]];
    const noise = a[2] * (Math.abs(b[0]) + Math.abs(b[1]) + b[2]) + b[2] * (Math.abs(a[0]) + Math.abs(a[1]));
    const area = a[0] * b[1] - a[1] * b[0];
    noisiest = Math.max(noisiest, noise);
    weights[k] = Math.abs(area) > noise ? area : 0;
  }
  const least = Math.min(weights[0], weights[1], weights[2]);
  const most = Math.max(weights[0], weights[1], weights[2]);
  return (least >= 0 || most <= 0) && Math.max(most, -least) > 4 * noisiest ? weights : undefined;
}

function mixed(corners: Corner[], shares: number[]): Corner {
  const total = shares.reduce((sum, share) => sum + share);
  const [clip, weights] = [
    [0, 0, 0, 0],
    [0, 0, 0],
  ];
  corners.forEach((corner, k) => {
    for (let i = 0; i < 4; i++) clip[i] += (shares[k] / total) * corner.clip[i];
    for (let i = 0; i < 3; i++) weights[i] += (shares[k] / total) * corner.weights[i];
  });
  return { clip, weights };
}

function placeOnTriangle({ tracer, cull, cursor }: PickQuery, vertices: number[]): Corner | undefined {
  const { lens, composite: m, position: p, clip } = tracer;
  const [corners, offsets, terms]: [Corner[], Offset[], number[]] = [[], [], [0, 0, 0, 0]];
  let isUncut = true;
  for (let k = 0; k < 3; k++) {
    tracer.seek(vertices[k]);
    if (tracer.code & ClipCode.INVALID) return undefined;
    for (let i = 0; i < 4; i++)
      terms[i] =
        Math.abs(m[i] * p[0]) +
        Math.abs(m[i + 4] * p[1]) +
        Math.abs(m[i + 8] * p[2]) +
        Math.abs(m[i + 12] * p[3]);
    offsets.push(offsetOf(lens, cursor, clip, terms));
    corners.push({
      clip: [clip[0], clip[1], clip[2], clip[3]],
      weights: [+(k === 0), +(k === 1), +(k === 2)],
    });
    isUncut &&= tracer.code === 0 && clip[3] >= F32_TINY;
  }
  const own = weightsAt(offsets);
  if (!own || (cull && isCulled(cull, (own[0] + own[1] + own[2]) * lens.scale[1]))) return undefined;
  if (isUncut) return mixed(corners, own);
  // The clipper says whether that point is inside, and keeps its digits however vast the triangle is.
  const polygon = clipPolygon(tracer, vertices, [-1, -1, -1]);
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
    pointNearness(
      ranking,
      clip,
      vertices.reduce((sum, vertex, k) => (tracer.fetch(vertex), sum + weights[k] * tracer.modelW), 0),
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
