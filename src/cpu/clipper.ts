// Sutherland-Hodgman clipping in homogeneous coordinates, in f64. shaders/common/clipping/clipper.wgsl is its twin.
import type { Mesh } from '../geometry/mesh.ts';
import { FACES } from '../viewing/centre.ts';
import { F32_TINY } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import { clipExactly } from './exact-clipper.ts';
import { boundaryBit, clipCode, type Corner, divide, faceDistance, isCulled, viewport } from './stages.ts';
import type { Tracer } from './tracer.ts';

/** A cut that is this small beside its primitive's corners has lost too many digits. */
const CANCELLED = 1e-9;

interface Working extends Corner {
  /** Inside each clip plane. */
  distances: number[];
  code: number;
}

function distanceInside(lens: Lens, boundary: number, corner: Working): number {
  return boundary < FACES ? faceDistance(lens, boundary, corner.clip) : corner.distances[boundary - FACES];
}

/**
 * Where an edge meets a boundary. It takes the ends as inside and outside, not as first and second, so both
 * triangles that share the edge compute the same bits. It starts from the nearer end, which keeps the most digits.
 */
function cutEdge(lens: Lens, boundary: number, inside: Working, outside: Working): Working {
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
  const code = agreed | (disputed && disputed & clipCode(lens, clip, distances));
  return { clip, weights: mix(from.weights, to.weights), original: undefined, distances, code };
}

function sizeOf({ clip }: Corner): number {
  return Math.max(Math.abs(clip[0]), Math.abs(clip[1]), Math.abs(clip[2]), Math.abs(clip[3]));
}

/** Returns undefined where f64 is not enough. */
function clipInF64(lens: Lens, primitive: Working[]): Corner[] | undefined {
  const least = CANCELLED * Math.max(...primitive.map(sizeOf));
  let polygon = primitive;
  for (let boundary = 0; boundary < FACES + lens.planes.length; boundary++) {
    const bit = boundaryBit(lens, boundary);
    if (!polygon.some(({ code }) => code & bit)) continue;
    const kept: Working[] = [];
    for (let i = 0; i < polygon.length; i++) {
      const here = polygon[i];
      // A line has no edge from its end back to its start.
      const next =
        polygon[primitive.length === 3 ? (i + 1) % polygon.length : Math.min(i + 1, polygon.length - 1)];
      if (!(here.code & bit)) kept.push(here);
      if (!((here.code ^ next.code) & bit)) continue;
      const [inside, outside] = here.code & bit ? [next, here] : [here, next];
      // An end that lies on the boundary is its own cut.
      if (distanceInside(lens, boundary, inside) <= 0) continue;
      const cut = cutEdge(lens, boundary, inside, outside);
      if (sizeOf(cut) < least) return undefined;
      kept.push(cut);
    }
    // What only touches this boundary has no inside for the next to cut.
    if (kept.length < primitive.length) return [];
    polygon = kept;
  }
  return polygon;
}

/**
 * The inside part of the primitive that has these vertices, with its corners in the same turning order. A vertex
 * counts as inside any boundary whose bit its entry of `codes` lacks, so that cuts agree with whoever made those.
 */
export function clipPolygon(tracer: Tracer, vertices: ArrayLike<number>, codes: ArrayLike<number>): Corner[] {
  const { lens, clip, distances } = tracer;
  const primitive = Array.from(vertices, (vertex, own): Working => {
    tracer.seek(vertex);
    const weights = [+(own === 0), +(own === 1), +(own === 2)];
    return {
      clip: [clip[0], clip[1], clip[2], clip[3]],
      weights,
      original: own,
      distances: [...distances],
      code: tracer.code & codes[own],
    };
  });
  const polygon = clipInF64(lens, primitive) ?? clipExactly(tracer, vertices, codes);
  // Only (0, 0, 0, 0), which is no point, is inside every face without a positive w.
  const placed = polygon.filter(({ clip }) => clip[3] >= F32_TINY);
  // Rounding can leave a cut just outside the volume.
  for (const { clip } of placed)
    for (let i = 0; i < 3; i++)
      clip[i] = Math.min(Math.max(clip[i], lens.low[i] * clip[3]), lens.high[i] * clip[3]);
  return placed.length < primitive.length ? [] : placed;
}

/** Of a polygon in a plane: above 0 where its corners run anticlockwise. */
export function twiceArea(corners: number[][]): number {
  const spokes = corners.map(([x, y]) => [x - corners[0][0], y - corners[0][1]]);
  return spokes.slice(1).reduce((sum, [x, y], i) => sum + spokes[i][0] * y - spokes[i][1] * x, 0);
}

/** Twice the signed area of a clipped polygon in NPC. */
export function polygonWinding(polygon: Corner[]): number {
  return twiceArea(polygon.map(({ clip: [x, y, , w] }) => [x / w, y / w]));
}

/** The inside part of a primitive that the vertex pass has found to cross a boundary. With `cull`, its facing was in doubt. */
export function clipCrossing(
  tracer: Tracer,
  vertices: number[],
  codes: Uint32Array,
  cull: Mesh['cull'],
): Corner[] {
  const own = vertices.map((vertex) => codes[vertex]);
  const polygon = clipPolygon(tracer, vertices, own);
  return cull && isCulled(cull, polygonWinding(polygon)) ? [] : polygon;
}

export function clipToWindow(lens: Lens, clip: number[]): number[] {
  const window = [0, 0, 0, 0];
  divide(clip, window);
  viewport(lens, window, window);
  return window;
}
