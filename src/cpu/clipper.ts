// Sutherland-Hodgman clipping in homogeneous coordinates. The twin of clipper.wgsl.
import { F32_TINY } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { boundaryBit, clipCode, faceDistance, FACES } from './stages.ts';

/** A vertex of a polygon that is being clipped. */
export interface Corner {
  clip: number[];
  weights: number[];
  /** Inside each clip plane. */
  distances: number[];
  code: number;
}

function distanceInside(lens: Lens, boundary: number, corner: Corner): number {
  return boundary < FACES ? faceDistance(lens, boundary, corner.clip) : corner.distances[boundary - FACES];
}

/**
 * Where an edge meets a boundary. It takes the ends as inside and outside, not as first and second, so both
 * triangles that share the edge compute the same bits. It starts from the nearer end, which keeps the most digits.
 */
function cutEdge(lens: Lens, boundary: number, inside: Corner, outside: Corner): Corner {
  const above = Math.abs(distanceInside(lens, boundary, inside));
  const below = Math.abs(distanceInside(lens, boundary, outside));
  const [from, to] = above <= below ? [inside, outside] : [outside, inside];
  const t = Math.min(above, below) / (above + below) || 0;
  const mix = (a: number[], b: number[]): number[] => a.map((value, i) => value + t * (b[i] - value));

  const clip = mix(from.clip, to.clip);
  if (boundary < FACES)
    clip[boundary >> 1] = (boundary & 1 ? lens.high : lens.low)[boundary >> 1] * clip[3] + 0;
  const distances = mix(from.distances, to.distances);
  // A point between two others is on their side of any boundary that they agree about, whatever rounding says.
  const agreed = inside.code & outside.code;
  const disputed = (inside.code ^ outside.code) & ~boundaryBit(lens, boundary);
  return {
    clip,
    weights: mix(from.weights, to.weights),
    distances,
    code: agreed | (disputed & clipCode(lens, clip, distances)),
  };
}

/** The inside part of a point, a line or a triangle, with its corners in the same turning order. */
export function clipPolygon(lens: Lens, primitive: Corner[]): Corner[] {
  let polygon = primitive;
  for (let boundary = 0; boundary < FACES + lens.planes.length; boundary++) {
    const bit = boundaryBit(lens, boundary);
    if (!polygon.some(({ code }) => code & bit)) continue;
    polygon = polygon.flatMap((here, i, corners) => {
      const kept = here.code & bit ? [] : [here];
      // A line has no edge from its end back to its start.
      const next = primitive.length === 3 ? corners[(i + 1) % corners.length] : corners[i + 1];
      if (!next || !((here.code ^ next.code) & bit)) return kept;
      const [inside, outside] = here.code & bit ? [next, here] : [here, next];
      // An end that lies on the boundary is its own cut.
      return distanceInside(lens, boundary, inside) > 0
        ? [...kept, cutEdge(lens, boundary, inside, outside)]
        : kept;
    });
    // What only touches this boundary has no inside for the next to cut.
    if (polygon.length < primitive.length) return [];
  }
  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  return polygon
    .filter(({ clip }) => clip[3] >= F32_TINY)
    .map((corner) => ({ ...corner, clip: confine(lens, corner.clip) }));
}

/** Undoes the rounding that can leave a cut just outside the volume. */
function confine({ low, high }: Lens, [x, y, z, w]: number[]): number[] {
  return [...[x, y, z].map((value, i) => Math.min(Math.max(value, low[i] * w), high[i] * w)), w];
}
