// What may be said of one primitive at the cursor. Outlines here are measured from the cursor, in DC.
import { isCulled } from '../cpu/stages.ts';
import { type Cursor, extentInNpc, cursorExtent } from '../viewing/cursor.ts';
import { pointNearness, type Ranking } from '../viewing/nearness.ts';
import { ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { blurOf, type PartCorner, isBeside, partsOf } from './inside-parts.ts';
import { measure, type Polygon, valueAt, within } from './polygon.ts';
import { distanceTo, eroded, screenPoint } from './silhouette.ts';
import { isInView } from './outputs/visible.ts';

export type Interval = [least: number, most: number];

export interface PickCandidate {
  primitive: number;
  vertices: number[];
  /** In pixels: how far rounding could move it. */
  tolerance: number;
  /** The part that every path must keep; empty if rounding could drop it all. */
  kept: Polygon;
  /** Whether every path must find it at the cursor. */
  isSure: boolean;
  /** Whether the cursor is at an edge of the triangle, or closest to an end of the line, which a neighbour may share. */
  isAtEdge: boolean;
  /** Of the place that is hit: in pixels from the cursor, its nearness, and its z of NPC. */
  distance: Interval;
  nearness: Interval;
  z: Interval;
  /** Two that have the same are equally near on every path. */
  tie?: string;
}

const CURSOR = /* @__PURE__ */ screenPoint(0, 0);
/** As linear functions: x, -x, y and -y. */
const AXES = /* @__PURE__ */ [1, -1].flatMap((sign) => [
  [0, sign, 0],
  [0, 0, sign],
]);
const ANYTHING: Interval = [-Infinity, Infinity];
/** The places in a spot of the least nearness and the least z. The greatest follows each. */
const [NEARNESS, Z] = [3, 5];
/** In ULPs: the rounding of a nearness or a depth at the end. */
const RESULT = 16;

/** The square of this reach about the cursor. */
export function squareOf(reach: number): Polygon {
  return [
    screenPoint(-reach, -reach),
    screenPoint(reach, -reach),
    screenPoint(reach, reach),
    screenPoint(-reach, reach),
  ];
}

/** The part of a line that rounding could make the closest to the cursor. */
function aroundClosest(line: Polygon, tolerance: number): { part: Polygon; isAtEnd: boolean } {
  const [a, b = a] = line;
  const [dx, dy] = [b[1] - a[1], b[2] - a[2]];
  const length = Math.hypot(dx, dy);
  if (!(length > 4 * tolerance)) return { part: line, isAtEnd: line.length > 1 };
  const [t, slip] = [
    -(a[1] * dx + a[2] * dy) / length ** 2,
    (2 * tolerance * (1 + (2 * distanceTo(line, CURSOR)) / length)) / length,
  ];
  const ends = [t - slip, t + slip].map((end) => Math.min(Math.max(end, 0), 1));
  return {
    part: ends.map((end) => a.map((value, i) => (1 - end) * value + end * b[i])),
    isAtEnd: ends[0] === 0 || ends[1] === 1,
  };
}

function rangeOf(spots: Polygon, at: number): Interval {
  return [Math.min(...spots.map((spot) => spot[at])), Math.max(...spots.map((spot) => spot[at + 1]))];
}

/** Returns what judges a primitive. That gives nothing for one that no path may find at the cursor. */
export function candidateJudge(
  expected: Expectation,
  cursor: Cursor,
  ranking: Ranking,
  corners: number,
): (primitive: number, vertices: number[]) => PickCandidate | undefined {
  const { lens, cull } = expected;
  const { scale, offset } = lens;
  const focus = extentInNpc(lens, cursorExtent(cursor, corners));
  const sizes = [0, 1].map((i) => Math.abs(scale[i]) + Math.abs(offset[i]));
  const rounding = 8 * ULP * (sizes[0] + sizes[1] + Math.abs(cursor.x) + Math.abs(cursor.y));
  const radius = corners < 3 ? cursor.radius : 0;

  return (primitive, vertices) => {
    const inView = !isBeside(expected, vertices, focus, 1) && isInView(expected, vertices);
    if (inView === false) return undefined;
    const parts = partsOf(expected, vertices);
    const blurs = parts?.flat().map(({ clip, error }) => blurOf(expected, clip, error)) ?? [Infinity];
    const tolerance = Math.max(0, ...blurs) + rounding;
    const vague = { primitive, vertices, tolerance, kept: [], isSure: false, isAtEdge: false };
    if (!parts || !(tolerance < Infinity))
      return { ...vague, distance: ANYTHING, nearness: ANYTHING, z: ANYTHING };

    const ownWs = vertices.map((vertex) => (expected.seek(vertex), expected.modelW));
    const nearnessAt = ({ clip, weights, rankingError: e }: PartCorner): [value: number, error: number] => {
      const value = pointNearness(ranking, clip, valueAt(ownWs, weights));
      return [value, (Math.abs(ranking.z) * e[2] + 2 * Math.abs(value - ranking.w) * e[3]) / clip[3]];
    };
    const [inner, outer] = parts.map((part) =>
      part.map((corner) => {
        const { clip, error } = corner;
        const [x, y, z] = clip.map((value) => value / clip[3]);
        const [nearness, carried] = nearnessAt(corner);
        const slack = carried + RESULT * ULP * Math.abs(nearness);
        const zSlack = (error[2] + Math.abs(z) * error[3]) / (clip[3] - error[3]) + RESULT * ULP;
        const place = screenPoint(x * scale[0] + offset[0] - cursor.x, y * scale[1] + offset[1] - cursor.y);
        return [...place, nearness - slack, nearness + slack, z - zSlack, z + zSlack];
      }),
    );
    let isKept = inView === true && inner.length > 0 && !isBeside(expected, vertices, focus, -1);
    let near: Polygon;
    let isAtEdge: boolean;
    const distance: Interval = corners < 3 ? [distanceTo(outer, CURSOR), distanceTo(inner, CURSOR)] : [0, 0];
    if (corners < 3) {
      if (!(distance[0] <= radius + tolerance)) return undefined;
      const [wide, narrow] = [outer, inner].map((line) =>
        line.length > 0 ? aroundClosest(line, tolerance) : undefined,
      );
      [near, isAtEdge] = [[...wide!.part, ...(narrow?.part ?? outer)], wide!.isAtEnd];
    } else {
      near = within(outer, 3, AXES, -tolerance);
      const turn = measure(outer, 3) * scale[1];
      const breadth =
        Math.abs(measure(outer, 3)) /
        Math.max(...outer.map(([, x, y]) => Math.hypot(x - outer[0][1], y - outer[0][2])));
      const least =
        Math.min(...parts[1].map(({ clip, rankingError }) => blurOf(expected, clip, rankingError))) / 64;
      if (near.length === 0 || (expected.exactInput && !(breadth > least))) return undefined;
      if (cull && eroded(outer, tolerance).length === 0) isKept = false;
      else if (cull && isCulled(cull, turn)) return undefined;
      isAtEdge = distanceTo(eroded(inner, tolerance), CURSOR) > 0;
    }

    const clips = vertices.map((vertex) => (expected.seek(vertex), [...expected.clip]));
    const levels = parts[1].map(nearnessAt);
    const isFlat = levels.every(
      ([value, error]) =>
        value === levels[0][0] && error <= 2 ** -32 * (Math.abs(value) + Math.abs(ranking.w)),
    );
    return {
      ...vague,
      kept: isKept ? inner : [],
      isSure: isKept && (corners < 3 ? distance[1] <= radius - tolerance : !isAtEdge),
      isAtEdge,
      distance,
      nearness: rangeOf(near, NEARNESS),
      z: rangeOf(near, Z),
      tie: expected.exactInput ? String(isFlat ? levels[0][0] : clips) : undefined,
    };
  };
}
