// This file holds a result of the library against the oracle's answers.
import { chunks, magnitude, range, scale, sum, weightedSum } from './algebra.ts';
import { OPEN } from './margins.ts';
import { cornerCount, placeAt } from './primitives.ts';
import { closedEdges, distance, turn, xy } from './screen.ts';
import { toWindow } from './view.ts';

/** A number may be off by this much, or by this share of its vector's length if that is more. */
const ROUNDING = 1e-5;
/** A place in view may be off by this much, in window x, y and depth. */
const PLACE = [0.01, 0.01, 1e-4];
/** A pick's weights may be off by this much, and its point by this share of its distance from the origin. */
const HIT = 1e-3;

function fail(what, got, wanted) {
  throw new Error(`${what} is ${JSON.stringify(got)}, and the oracle has ${JSON.stringify(wanted)}.`);
}

function expectEqual(what, got, wanted) {
  if (JSON.stringify(got) !== JSON.stringify(wanted)) fail(what, got, wanted);
}

/** `tolerance` is one number, or one for each component. */
function expectNear(what, got, wanted, tolerance) {
  const isNear = (value, i) => Math.abs(got[i] - value) <= (tolerance[i] ?? tolerance);
  if (got.length !== wanted.length || !wanted.every(isNear)) fail(what, got, wanted);
}

const roundingOf = (vector) => ROUNDING * Math.max(1, magnitude(vector));

/** The error of a divide grows with 1/w, which is the last component. */
const divisionErrorOf = (vector) => roundingOf(vector) * Math.max(1, vector[3]);

/** A viewport scales the error of x and y by up to some hundreds, and that of the rest by 1 or less. */
function windowErrorOf([x, y, depth, inverseW]) {
  const error = divisionErrorOf([x / 200, y / 200, depth, inverseW]);
  return [200 * error, 200 * error, error, error];
}

const perVertex = (toleranceOf) => (got, wanted) => {
  expectEqual('the length', got.length, 4 * wanted.length);
  for (const [v, vector] of chunks(got, 4).entries()) {
    // The manual leaves the `clip` of an invalid vertex unspecified.
    if (wanted[v].every(Number.isFinite))
      expectNear(`vertex ${v}`, vector, wanted[v], toleranceOf(wanted[v]));
  }
};

const list = (got, wanted) => expectEqual('the list', Array.from(got), wanted);

const orNull = (compare) => (got, wanted) =>
  got && wanted ? compare(got, wanted) : expectEqual('the answer', got, wanted);

/** Returns a triangle's signed area, and then that times its centroid's x, y and depth. */
function moments(triangle) {
  const area = turn(...triangle.map(xy)) / 2;
  const centroid = range(3).map((axis) => sum(triangle.map(({ window }) => window[axis])) / 3);
  return [area, ...scale(centroid, area)];
}

const totalMoments = (pieces) =>
  weightedSum(
    pieces.map(moments),
    pieces.map(() => 1),
  );

function fan(outline) {
  return range(outline.length - 2).map((i) => [outline[0], outline[i + 1], outline[i + 2]]);
}

/** Any triangulation passes, if it has the outline's size and centroid, and its weights name its corners. */
function comparePart(view, pieces, { number, corners, outline }) {
  const what = `primitive ${number}`;
  const clipError = Math.max(...corners.map(({ clip }) => roundingOf(clip)));
  for (const { clip, window, weights } of pieces.flat()) {
    const shares = weights.slice(0, corners.length);
    expectNear(`the sum of the weights of ${what}`, [sum(shares)], [1], ROUNDING);
    expectNear(`the spare weights of ${what}`, weights, [...shares, 0, 0, 0].slice(0, 4), 0);
    expectNear(`a corner of ${what}`, clip, placeAt(view, corners, shares).clip, clipError);
    expectNear(`a window position of ${what}`, window, toWindow(view, clip), [
      ...PLACE,
      roundingOf([1 / clip[3]]),
    ]);
  }
  if (corners.length < 3) {
    expectEqual(`the number of pieces of ${what}`, pieces.length, 1);
    for (const [i, end] of outline.entries()) {
      expectNear(`end ${i} of ${what}`, pieces[0][i].window.slice(0, 3), end.window.slice(0, 3), PLACE);
    }
    return;
  }
  // If every edge moves by a place's tolerance, the area changes by that times the perimeter.
  const perimeter = sum(closedEdges(outline.map(xy)).map(([a, b]) => distance(a, b)));
  const areaError = PLACE[0] * perimeter;
  const reach = range(3).map((axis) => Math.max(...outline.map(({ window }) => Math.abs(window[axis]))));
  const tolerance = [areaError, areaError * reach[0], areaError * reach[1], areaError];
  expectNear(`the area and moments of ${what}`, totalMoments(pieces), totalMoments(fan(outline)), tolerance);
}

function clipped(got, wanted, { geometry, view }) {
  const size = cornerCount(geometry);
  const source = Array.from(got.source);
  const [clip, window, weights] = [got.clip, got.window, got.weights].map((floats) => chunks(floats, 4));
  const lengths = [source.length, clip.length / size, window.length / size, weights.length / size];
  expectEqual('the number of pieces in each array', lengths, Array(4).fill(got.count));
  const runs = source.filter((number, i) => number !== source[i - 1]);
  expectEqual(
    'the list of sources',
    runs,
    wanted.map(({ number }) => number),
  );
  const corners = clip.map((_, i) => ({ clip: clip[i], window: window[i], weights: weights[i] }));
  const pieces = chunks(corners, size);
  for (const part of wanted) {
    comparePart(
      view,
      pieces.filter((_, i) => source[i] === part.number),
      part,
    );
  }
}

const COMPARISONS = {
  clip: perVertex(roundingOf),
  codes: list,
  ndc: perVertex(divisionErrorOf),
  window: perVertex(windowErrorOf),
  normals: perVertex(() => 10 * ROUNDING),
  visible: list,
  clipped,
  bounds: orNull((got, wanted) => {
    expectNear('min', got.min, wanted.min, PLACE);
    expectNear('max', got.max, wanted.max, PLACE);
  }),
  selected: list,
  picked: orNull((got, wanted) => {
    if (got.primitive !== wanted.primitive) fail('the pick', got, wanted);
    expectNear('window', got.window, wanted.window, PLACE);
    expectNear('weights', got.weights, wanted.weights, HIT);
    // The manual does not say what the `point` of a hit at infinity is.
    if (wanted.point.every(Number.isFinite)) {
      expectNear('point', got.point, wanted.point, HIT * Math.max(1, magnitude(wanted.point)));
    }
  }),
  nearest: orNull((got, wanted) => {
    if (got.vertex !== wanted.vertex) fail('the answer', got, wanted);
    expectNear('window', got.window, wanted.window, PLACE);
  }),
  touched: list,
  visibleInstances: list,
};

/** Returns a sentence for each output in which a result differs from the oracle's answers. */
export function disagreements(scene, answers, result) {
  return scene.outputs.flatMap((output) => {
    try {
      if (answers[output] !== OPEN) COMPARISONS[output](result[output], answers[output], scene);
      return [];
    } catch (error) {
      return [`Seed ${scene.seed}, ${output}: ${error.message}`];
    }
  });
}
