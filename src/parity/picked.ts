// A pick is right if the place that it names is at the cursor, and no primitive that is surely there is surely nearer.
import { clipPolygon } from '../cpu/clipper.ts';
import { hitOn } from '../cpu/hit.ts';
import type { Picked } from '../geometry/outputs.ts';
import { forEachPrimitive } from '../geometry/topology.ts';
import { wholeNumber } from '../math/check.ts';
import { awayOf, type Cursor, cursorOf, focusOf, reachOf } from '../viewing/cursor.ts';
import type { Extent } from '../viewing/region.ts';
import { checkArray, type Trial } from './check.ts';
import { CUT_PIXELS, ULP } from './error-bounds.ts';
import type { Expectation } from './expectation.ts';
import { distanceTo, silhouetteOf, spot } from './silhouette.ts';
import { visibility } from './visible.ts';

/** What may be said of one primitive at the cursor. */
interface Prospect {
  sure: boolean;
  /** The least and the greatest that its z of NPC may be there, signed to grow away from the eye. */
  nearest: number;
  farthest: number;
  /** In pixels. */
  tolerance: number;
}

function isBeside(expected: Expectation, vertices: number[], [x0, y0, x1, y1]: Extent): boolean {
  const { clip, clipError } = expected;
  let shared = 15;
  for (const vertex of vertices) {
    expected.seek(vertex);
    const beyond = (i: number, limit: number, sign: number): number =>
      +(sign * (clip[i] - limit * clip[3]) > clipError[i] + Math.abs(limit) * clipError[3]);
    shared &=
      beyond(0, x0, -1) | (beyond(1, y0, -1) << 1) | (beyond(0, x1, 1) << 2) | (beyond(1, y1, 1) << 3);
    if (shared === 0) return false;
  }
  return true;
}

/** Tries the cursor, and four places round it that are as far off as rounding could put the primitive. */
function prospectOf(expected: Expectation, vertices: number[], cursor: Cursor): Prospect | undefined {
  const visible = visibility(expected, vertices, true);
  if (visible === false) return undefined;
  const { exact, outer, tolerance: rough } = silhouetteOf(expected, vertices);
  let [isCut, depthError] = [0, 0];
  const sure = vertices.map((vertex) => {
    expected.seek(vertex);
    isCut |= expected.possible;
    if (!expected.sure) depthError = Math.max(depthError, expected.projection.ndcError[2]);
    return expected.sure;
  });
  // Wide input is picked in f32 for as long as a corner stays within half of what a cut may be off.
  const tolerance =
    rough -
    (isCut || expected.wide ? 0 : CUT_PIXELS) +
    8 * ULP * (Math.abs(cursor.x) + Math.abs(cursor.y) + cursor.radius);
  const radius = vertices.length < 3 ? cursor.radius : 0;
  if (
    !(
      Math.min(distanceTo(outer, spot(cursor.x, cursor.y)), distanceTo(exact, spot(cursor.x, cursor.y))) <=
      radius + tolerance
    )
  )
    return undefined;

  const tries = (codes: number[], reach: number): (number | undefined)[] => {
    const polygon = clipPolygon(expected, vertices, codes);
    return [
      [0, 0],
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ].map(
      ([i, j]) =>
        hitOn(expected.lens, polygon, {
          x: cursor.x + i * tolerance,
          y: cursor.y + j * tolerance,
          radius: reach,
        })?.distance,
    );
  };
  const found = tries(
    vertices.map(() => -1),
    cursor.radius,
  );
  const loosely = tries(sure, Infinity);
  // Where a triangle's edge is that close, its depth there may be any that it has.
  const ends = loosely.includes(undefined)
    ? clipPolygon(expected, vertices, sure).map(({ clip }) => (awayOf(expected.lens) * clip[2]) / clip[3])
    : [];
  const depths = [...found, ...loosely, ...ends].filter((depth) => depth !== undefined);
  const slack = depthError + 16 * ULP + (isCut || expected.wide ? CUT_PIXELS / 500 : 0);
  const isSure = visible === true && (expected.exactInput || !isCut) && !found.includes(undefined);
  return {
    sure: isSure,
    nearest: Math.min(...depths) - slack,
    farthest: Math.max(...depths) + slack,
    tolerance,
  };
}

/** Checks that the weights name the place that `window` does, and that this is at the cursor. */
function checkPlace(
  { expected, report }: Trial,
  { primitive, window, weights }: Picked,
  vertices: number[],
  prospect: Prospect,
  cursor: Cursor,
): void {
  const { scale, offset } = expected.lens;
  const [clip, error] = [new Float64Array(4), new Float64Array(4)];
  vertices.forEach((vertex, k) => {
    expected.seek(vertex);
    for (let i = 0; i < 4; i++) {
      clip[i] += weights[k] * expected.clip[i];
      error[i] +=
        Math.abs(weights[k]) * expected.clipError[i] +
        (vertices.length > 1 ? 32 * ULP * Math.abs(expected.clip[i]) : 0);
    }
  });
  const { projection } = expected;
  projection.of(clip, error);
  const isShare = (weight: number, k: number): boolean =>
    k < vertices.length ? weight >= -1e-5 : weight === 0;
  const named = [0, 1].every(
    (i) => !(Math.abs(window[i] - projection.window[i]) > projection.windowError[i] + 2 * prospect.tolerance),
  );
  if (
    !named ||
    !Array.from(weights).every(isShare) ||
    !(Math.abs(weights[0] + weights[1] + weights[2] - 1) < 1e-5)
  )
    report.reject(
      'picked',
      primitive,
      [...window],
      [...projection.window.subarray(0, 3)],
      'Its weights name another place than its window does.',
    );

  const closest =
    vertices.length < 3
      ? hitOn(
          expected.lens,
          clipPolygon(
            expected,
            vertices,
            vertices.map(() => -1),
          ),
          { ...cursor, radius: Infinity },
        )?.window
      : [cursor.x, cursor.y];
  const [from, to] = [prospect.nearest, prospect.farthest].map(
    (z) => awayOf(expected.lens) * z * scale[2] + offset[2],
  );
  const rounding = 4 * ULP * (Math.abs(scale[2]) + Math.abs(offset[2]));
  const off =
    Math.hypot(window[0] - cursor.x, window[1] - cursor.y) -
    (closest ? Math.hypot(closest[0] - cursor.x, closest[1] - cursor.y) : cursor.radius);
  if (!(
    off <= 2 * prospect.tolerance &&
    window[2] >= Math.min(from, to) - rounding &&
    window[2] <= Math.max(from, to) + rounding
  ))
    report.reject(
      'picked',
      primitive,
      [...window],
      [...(closest ?? []).slice(0, 2), (from + to) / 2],
      'That is not where the primitive meets the cursor.',
    );
}

export function checkPicked(trial: Trial, picked: Picked | null): void {
  const { mesh, view, expected, report } = trial;
  if (picked) {
    wholeNumber(picked.primitive, 'result.picked.primitive');
    for (const key of ['window', 'weights'] as const) checkArray(picked[key], `picked.${key}`);
  }
  const cursor = cursorOf(view);
  const focus = focusOf(expected.lens, reachOf(cursor, mesh.corners));
  let own: Prospect | undefined;
  /** Of those that are surely at the cursor, the one that is surely nearest. */
  let rival: (Prospect & { primitive: number }) | undefined;
  forEachPrimitive(mesh, (primitive, a, b, c) => {
    const vertices = [a, b, c].slice(0, mesh.corners);
    const prospect =
      cursor.radius < 0 || isBeside(expected, vertices, focus)
        ? undefined
        : prospectOf(expected, vertices, cursor);
    if (prospect && primitive === picked?.primitive)
      checkPlace(trial, picked, vertices, (own = prospect), cursor);
    if (prospect?.sure && !(rival && rival.farthest <= prospect.farthest)) rival = { ...prospect, primitive };
  });

  const wanted = rival?.primitive ?? null;
  if (!picked) {
    if (rival)
      report.reject('picked', rival.primitive, null, wanted, 'A primitive at the cursor was not picked.');
  } else if (!own) {
    report.reject(
      'picked',
      picked.primitive,
      picked.primitive,
      wanted,
      'That primitive is not at the cursor.',
    );
  } else if (rival && rival.farthest < own.nearest) {
    report.reject('picked', picked.primitive, picked.primitive, wanted, 'Another primitive is nearer.');
  }
}
