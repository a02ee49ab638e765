// Convex parts of one primitive, in its own barycentric coordinates. There every triangle is the same triangle,
// whatever its size or shape on the screen, and a half-space is three numbers: its value at each corner.

/** The corners of a polygon in order, the two ends of a segment, or one point. Each is three weights. */
export type Polygon = number[][];

export function wholePrimitive(corners: number): Polygon {
  return [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ].slice(0, corners);
}

/** The value at `weights` of the linear function that has these values at the corners. */
export function valueAt(values: number[], weights: number[]): number {
  return values.reduce((sum, value, k) => sum + value * weights[k], 0);
}

/** The part of a polygon of a primitive with `corners` corners where a linear function is 0 or more. */
export function restrict(polygon: Polygon, corners: number, values: number[]): Polygon {
  return polygon.flatMap((p, i) => {
    const q = corners === 3 ? polygon[(i + 1) % polygon.length] : (polygon[i + 1] ?? p);
    const [a, b] = [valueAt(values, p), valueAt(values, q)];
    const kept = a >= 0 ? [p] : [];
    return a >= 0 === b >= 0 ? kept : [...kept, p.map((weight, k) => (a * q[k] - b * weight) / (a - b))];
  });
}

/** The share of the primitive that a polygon covers; negative if it runs the other way. */
export function measure(polygon: Polygon, corners: number): number {
  if (polygon.length < corners) return 0;
  if (corners < 3) return corners === 1 ? 1 : polygon[1][1] - polygon[0][1];
  const [, u0, v0] = polygon[0];
  return polygon
    .slice(2)
    .reduce(
      (sum, [, u, v], i) => sum + (polygon[i + 1][1] - u0) * (v - v0) - (polygon[i + 1][2] - v0) * (u - u0),
      0,
    );
}

/** The most that `measure` changes when each weight moves by a small amount, over that amount. */
export function sensitivity(polygon: Polygon, corners: number): number {
  if (corners < 3) return 2 * (corners - 1);
  return polygon.reduce((sum, [, u, v], i) => {
    const next = polygon[(i + 1) % polygon.length];
    return sum + 2 * (Math.abs(next[1] - u) + Math.abs(next[2] - v));
  }, 0);
}

/** The share of the primitive that lies both in a polygon and in a piece that runs the right way. */
export function overlap(polygon: Polygon, piece: Polygon, corners: number): number {
  if (corners === 1) return measure(polygon, corners);
  if (!(measure(piece, corners) > 0)) return 0;
  // Each side of the piece as a function a + b u + c v, where (u, v) are the second and third weights.
  const sides = piece.map(([, u, v], i) => {
    if (corners === 2) return i ? [u, -1, 0] : [-u, 1, 0];
    const [, nextU, nextV] = piece[(i + 1) % 3];
    return [u * (nextV - v) - v * (nextU - u), v - nextV, nextU - u];
  });
  return measure(
    sides.reduce<Polygon>((part, [a, b, c]) => restrict(part, corners, [a, a + b, a + c]), polygon),
    corners,
  );
}
