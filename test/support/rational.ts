// Clipping in exact fractions, by the textbook's algorithm. It shares nothing with the library but the matrices.

function reduced(n, d) {
  let [a, b] = [n < 0n ? -n : n, d < 0n ? -d : d];
  while (b) [a, b] = [b, a % b];
  return d < 0n ? [-n / a, -d / a] : [n / a, d / a];
}

function exactly(x) {
  let d = 1n;
  for (; !Number.isInteger(x); x *= 2) d *= 2n;
  return [BigInt(x), d];
}

const plus = ([a, b], [c, d]) => reduced(a * d + c * b, b * d);
const minus = (x, [c, d]) => plus(x, [-c, d]);
const times = ([a, b], [c, d]) => reduced(a * c, b * d);
const over = (x, [c, d]) => times(x, [d, c]);
const number = ([a, b]) => Number((a << 80n) / b) / 2 ** 80;
const dot = (row, p) => p.map((value, k) => times(exactly(row[k]), value)).reduce(plus);
const apply = (m, p) => (m ? [0, 1, 2, 3].map((i) => dot([m[i], m[i + 4], m[i + 8], m[i + 12]], p)) : p);

const FACES = [
  [1, 0, 0, 1],
  [-1, 0, 0, 1],
  [0, 1, 0, 1],
  [0, -1, 0, 1],
  [0, 0, 1, 0],
  [0, 0, -1, 1],
];

/** The window x and y of the corners of a line or a triangle, clipped in a WebGPU view. */
export function exactOutline(corners, { projection, orientation, model, clipPlanes = [], viewport }) {
  // A corner is its clip coordinates, and then its world coordinates.
  let polygon = corners.map((corner) => {
    const world = apply(model, [...corner, 1].map(exactly));
    return [...apply(projection, apply(orientation, world)), ...world];
  });
  for (const row of [
    ...FACES.map((face) => [...face, 0, 0, 0, 0]),
    ...clipPlanes.map((plane) => [0, 0, 0, 0, ...plane]),
  ]) {
    polygon = polygon.flatMap((p, i, all) => {
      const q = corners.length === 3 ? all[(i + 1) % all.length] : (all[i + 1] ?? p);
      const [a, b] = [dot(row, p), dot(row, q)];
      const kept = a[0] >= 0n ? [p] : [];
      return a[0] * b[0] >= 0n
        ? kept
        : [...kept, p.map((value, k) => plus(value, times(over(a, minus(a, b)), minus(q[k], value))))];
    });
  }
  return polygon.map(([x, y, , w]) => [
    ((number(over(x, w)) + 1) * viewport.width) / 2,
    ((1 - number(over(y, w))) * viewport.height) / 2,
  ]);
}
