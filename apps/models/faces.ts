// Faces of any shape, as triangles with the same winding.
import { Earcut } from 'three/src/extras/Earcut.js';
import { PagedArray } from './paged-array.ts';

/** A face's corners as x and y in the coordinate plane that it faces most, running anticlockwise. */
function flattened(face: number[], positions: ArrayLike<number>): number[] {
  const at = (k: number, axis: number): number =>
    positions[3 * face[k % face.length] + (axis % 3)] - positions[3 * face[0] + (axis % 3)];
  const normal = [0, 1, 2].map((i) =>
    face.reduce((sum, _, k) => sum + at(k, i + 1) * at(k + 1, i + 2) - at(k, i + 2) * at(k + 1, i + 1), 0),
  );
  const axis = normal.reduce((best, value, i) => (Math.abs(value) > Math.abs(normal[best]) ? i : best), 0);
  const flat = [];
  for (let k = 0; k < face.length; k++) flat.push(at(k, axis + 1), Math.sign(normal[axis]) * at(k, axis + 2));
  return flat;
}

function turn(flat: number[], a: number, b: number, c: number): number {
  return (
    (flat[2 * b] - flat[2 * a]) * (flat[2 * c + 1] - flat[2 * a + 1]) -
    (flat[2 * b + 1] - flat[2 * a + 1]) * (flat[2 * c] - flat[2 * a])
  );
}

function pushTriangles(
  triangles: PagedArray<Uint32Array>,
  face: number[],
  positions: ArrayLike<number>,
): void {
  const push = (...corners: number[]): void => corners.forEach((k) => triangles.push(face[k]));
  const flat = face.length > 3 ? flattened(face, positions) : [];
  // A fan serves wherever none of its triangles is turned over.
  if (face.length <= 3 || !face.some((_, k) => k > 1 && turn(flat, 0, k - 1, k) < 0)) {
    for (let k = 2; k < face.length; k++) push(0, k - 1, k);
    return;
  }
  const cut = Earcut.triangulate(flat);
  for (let i = 0; i < cut.length; i += 3) {
    const [a, b, c] = cut.slice(i, i + 3);
    push(...(turn(flat, a, b, c) < 0 ? [a, c, b] : [a, b, c]));
  }
  // Earcut drops a corner that is in line with its neighbours. In a bent face it only looks so, from this side.
  const kept = cut.length > 0 ? [...new Set(cut)].sort((a, b) => a - b) : [0, face.length - 1];
  kept.forEach((from, i) => {
    const to = kept[i + 1] ?? kept[0] + face.length;
    for (let k = from + 2; k <= to; k++) push(from, (k - 1) % face.length, k % face.length);
  });
}

/** `faces` holds each face's count of corners, and then their vertices. */
export function triangulate(faces: PagedArray<Uint32Array>, positions: ArrayLike<number>): Uint32Array {
  const triangles = new PagedArray(Uint32Array);
  for (let at = 0; at < faces.length;) {
    const face = [];
    for (let left = faces.at(at++); left > 0; left--) face.push(faces.at(at++));
    pushTriangles(triangles, face, positions);
  }
  return triangles.drain();
}

/** What is no vertex's number becomes one that is out of range. */
export function pushCorner(faces: PagedArray<Uint32Array>, vertex: number): void {
  faces.push(vertex === vertex >>> 0 ? vertex : -1);
}
