// Meets a clipped polygon with the cursor, on the screen. The twin of hit.wgsl.
import type { Picked } from '../geometry/outputs.ts';
import { awayOf, type Cursor } from '../viewing/cursor.ts';
import type { Lens } from '../viewing/lens.ts';
import type { Corner } from './clipper.ts';
import { crossesRay, divide, viewport } from './stages.ts';

export interface Hit extends Omit<Picked, 'primitive'> {
  /** z of NPC, signed so that it grows away from the eye. */
  distance: number;
}

/** Three corners of a polygon, and how much of each is at the hit, on the screen. */
type Blend = [corners: number[], shares: number[]];

/** A corner's window x and y from the cursor, its z of NPC, and 1/w. */
type Spot = number[];

function blendOnLine([a, b = a]: Spot[], radius: number, away: number): Blend | undefined {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const length = dx * dx + dy * dy;
  // Seen end on, it is hit at its nearer end.
  const t =
    length > 1e-12
      ? Math.min(Math.max(-(a[0] * dx + a[1] * dy) / length, 0), 1)
      : Number(away * b[2] < away * a[2]);
  const second = Number(b !== a);
  return Math.hypot(a[0] + t * dx, a[1] + t * dy) <= radius
    ? [
        [0, second, second],
        [1 - t, t, 0],
      ]
    : undefined;
}

function blendInPolygon(spots: Spot[]): Blend | undefined {
  const [x, y] = spots[0];
  let [odd, touched, best] = [false, false, -Infinity];
  let blend: Blend | undefined;
  spots.forEach(([ax, ay], i) => {
    const next = (i + 1) % spots.length;
    const [bx, by] = spots[next];
    odd = odd !== crossesRay(ax, ay, bx, by);
    touched ||= ax * by === ay * bx && ax * bx + ay * by <= 0;
    // Of the fan's triangles, the one that the cursor is furthest inside.
    const area = (ax - x) * (by - y) - (ay - y) * (bx - x);
    const [u, v] = [(y * (bx - x) - x * (by - y)) / area, (x * (ay - y) - y * (ax - x)) / area];
    if (i === 0 || next === 0 || !(Math.abs(area) > 1e-20 && Math.min(1 - u - v, u, v) > best)) return;
    best = Math.min(1 - u - v, u, v);
    const kept = [1 - u - v, u, v].map((share) => Math.max(share, 0));
    blend = [[0, i, next], kept.map((share) => share / (kept[0] + kept[1] + kept[2]))];
  });
  return odd || touched ? blend : undefined;
}

export function hitOn(lens: Lens, polygon: Corner[], { x, y, radius }: Cursor): Hit | undefined {
  if (polygon.length === 0 || radius < 0) return undefined;
  const window = [0, 0, 0, 0];
  const spots = polygon.map(({ clip }) => {
    const ndc = [0, 0, 0, 0];
    divide(clip, ndc);
    viewport(lens, ndc, window);
    return [window[0] - x, window[1] - y, ndc[2], ndc[3]];
  });
  const [corners, shares] =
    (polygon.length < 3 ? blendOnLine(spots, radius, awayOf(lens)) : blendInPolygon(spots)) ?? [];
  if (!corners || !shares) return undefined;

  const [a, b, c] = corners.map((i) => spots[i]);
  // By differences, so that what is flat has one depth all over.
  const spot = a.map((value, i) => value + shares[1] * (b[i] - value) + shares[2] * (c[i] - value));
  const inSpace = corners.map((i, k) => shares[k] * spots[i][3]);
  const weight = (k: number): number =>
    corners.reduce((sum, i, n) => sum + inSpace[n] * polygon[i].weights[k], 0) /
    (inSpace[0] + inSpace[1] + inSpace[2]);
  viewport(lens, spot, window);
  const [dx, dy] = polygon.length < 3 ? spot : [0, 0];
  return {
    window: [x + dx, y + dy, window[2]],
    weights: [weight(0), weight(1), weight(2)],
    distance: awayOf(lens) * spot[2],
  };
}
