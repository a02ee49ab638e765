// Clipping in whole numbers of any length, for a primitive so large that f64 loses the part of it that is in view.
// As in shaders/common/clipping/meet.wgsl, a corner is where two sides meet, and a side is a value at each vertex.
import { FACES } from '../viewing/centre.ts';
import { boundaryBit, type Corner } from './stages.ts';
import type { Tracer } from './tracer.ts';

type Triple = bigint[];

interface Meeting {
  weights: Triple;
  /** The side that leads to the next corner. */
  onward: Triple;
  /** The code bits that it may have. */
  code: number;
  original?: number;
}

/** Binary places: far more than f32's whole range has. */
const PLACES = 400;

function fixed(value: number): bigint {
  return BigInt(Math.trunc(value * 2 ** PLACES));
}

function ratio(a: bigint, b: bigint): number {
  return Number((a << BigInt(PLACES)) / b) / 2 ** PLACES;
}

function dot(a: bigint[], b: bigint[]): bigint {
  return a.reduce((sum, value, i) => sum + value * b[i], 0n);
}

function meet(a: Triple, b: Triple): Triple {
  return [0, 1, 2]
    .map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    .map((n) => (n < 0n ? -n : n));
}

function axis(k: number): Triple {
  return [0, 1, 2].map((i) => BigInt(i === k % 3));
}

export function clipExactly(tracer: Tracer, vertices: ArrayLike<number>, codes: ArrayLike<number>): Corner[] {
  const { lens, composite, planes } = tracer;
  const points = [0, 1, 2].map((k) => {
    tracer.seek(vertices[Math.min(k, vertices.length - 1)]);
    return Array.from(tracer.position, fixed);
  });
  const valuesOf = (row: ArrayLike<number>): Triple =>
    points.map((point) => dot(Array.from(row, fixed), point));
  const clip = [0, 1, 2, 3].map((i) => valuesOf([0, 4, 8, 12].map((column) => composite[column + i])));
  const sideOf = (boundary: number): Triple => {
    if (boundary >= FACES) return valuesOf(planes[boundary - FACES]);
    const [sign, limit] = boundary & 1 ? [-1n, lens.high] : [1n, lens.low];
    return clip[boundary >> 1].map(
      (value, k) => sign * (value * fixed(1) - fixed(limit[boundary >> 1]) * clip[3][k]),
    );
  };

  let polygon = Array.from(codes, (code, original): Meeting => ({
    weights: axis(original),
    onward: axis(original + 2),
    code,
    original,
  }));
  for (let boundary = 0; boundary < FACES + planes.length; boundary++) {
    const [bit, side] = [boundaryBit(lens, boundary), sideOf(boundary)];
    const isKept = ({ code, weights }: Meeting): boolean => !(code & bit) || dot(side, weights) >= 0n;
    polygon = polygon.flatMap((here, i, corners) => {
      const next = vertices.length === 3 ? corners[(i + 1) % corners.length] : (corners[i + 1] ?? here);
      if (isKept(here) === isKept(next)) return isKept(here) ? [here] : [];
      const onward = isKept(here) ? side : here.onward;
      if (dot(side, (isKept(here) ? here : next).weights) <= 0n)
        return isKept(here) ? [{ ...here, onward }] : [];
      const cut = { weights: meet(here.onward, side), onward, code: (here.code | next.code) & ~bit };
      return isKept(here) ? [here, cut] : [cut];
    });
    if (polygon.length < vertices.length) return [];
  }
  return polygon.map(({ weights, original }) => {
    const total = dot(weights, [1n, 1n, 1n]);
    return {
      clip: clip.map((values) => ratio(dot(values, weights), total * fixed(1) ** 2n)),
      weights: weights.map((weight) => ratio(weight, total)),
      original,
    };
  });
}
