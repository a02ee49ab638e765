// Vectors are plain arrays of any length. A matrix is 16 numbers, column-major.

export const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

export const range = (count) => Array.from({ length: count }, (_, i) => i);
export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
export const dot = (u, v) => sum(u.map((value, i) => value * v[i]));
export const scale = (v, factor) => v.map((value) => value * factor);
export const subtract = (u, v) => u.map((value, i) => value - v[i]);
export const magnitude = (v) => Math.hypot(...v);

export const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
export const determinant = (u, v, w) => dot(cross(u, v), w);

/** Returns Σ weightᵢ vectorᵢ. */
export function weightedSum(vectors, weights) {
  return vectors[0].map((_, axis) => sum(vectors.map((vector, i) => vector[axis] * weights[i])));
}

/** Returns the point that is the fraction `t` of the way from `a` to `b`. */
export const mix = (a, b, t) => weightedSum([a, b], [1 - t, t]);

/** Cuts a flat array into arrays of `size` numbers. */
export function chunks(flat, size) {
  return range(flat.length / size).map((i) => Array.from(flat.slice(i * size, (i + 1) * size)));
}

export const transform = (matrix, v) => weightedSum(chunks(matrix, 4), v);
export const multiply = (a, b) => chunks(b, 4).flatMap((column) => transform(a, column));

/** Returns the xyz of a homogeneous point, divided by its w. */
export const toCartesian = ([x, y, z, w]) => [x / w, y / w, z / w];

/** Returns the determinant of a matrix's upper left 3 by 3. */
export const linearDeterminant = (matrix) => determinant(...chunks(matrix, 4));

/** Multiplies a normal by the inverse transpose of a matrix's upper left 3 by 3. */
export function transformNormal(matrix, normal) {
  const [u, v, w] = chunks(matrix, 4);
  const cofactors = [cross(v, w), cross(w, u), cross(u, v)];
  return scale(weightedSum(cofactors, normal), 1 / linearDeterminant(matrix));
}
