// Cuts faces of any shape into triangles with the same winding. A face is a list of vertices, and a corner is a
// place in that list.
import { Earcut } from 'three/src/extras/Earcut.js';
import { PagedArray } from './paged-array.ts';

/** No model has this many vertices, so a face that names this one is refused once the model is read. */
const NO_SUCH_VERTEX = 0xffffffff;

export function isUint32(value: number): boolean {
  return value === value >>> 0;
}

/** Adds a corner to the last face. A value that cannot be a vertex's number becomes one that is out of range. */
export function pushCorner(faces: PagedArray<Uint32Array>, vertex: number): void {
  faces.push(isUint32(vertex) ? vertex : NO_SUCH_VERTEX);
}

/** Measures how far a corner is from the face's first corner, along an axis. */
function cornerOffset(face: number[], positions: ArrayLike<number>, corner: number, axis: number): number {
  return positions[3 * face[corner] + axis] - positions[3 * face[0] + axis];
}

/** Gives twice the signed area of a face as seen along an axis, which is that component of its normal. */
function projectedArea(face: number[], positions: ArrayLike<number>, axis: number): number {
  const uAxis = (axis + 1) % 3;
  const vAxis = (axis + 2) % 3;
  let area = 0;
  for (let corner = 0; corner < face.length; corner++) {
    const next = (corner + 1) % face.length;
    const u = cornerOffset(face, positions, corner, uAxis);
    const v = cornerOffset(face, positions, corner, vAxis);
    const nextU = cornerOffset(face, positions, next, uAxis);
    const nextV = cornerOffset(face, positions, next, vAxis);
    area = area + u * nextV - v * nextU;
  }
  return area;
}

/** Projects a face onto the coordinate plane that it faces most. The outline is packed xy, and runs anticlockwise. */
function projectFace(face: number[], positions: ArrayLike<number>): number[] {
  let normalAxis = 0;
  let largestArea = projectedArea(face, positions, 0);
  for (let axis = 1; axis < 3; axis++) {
    const area = projectedArea(face, positions, axis);
    if (Math.abs(area) > Math.abs(largestArea)) {
      normalAxis = axis;
      largestArea = area;
    }
  }

  const outline: number[] = [];
  for (let corner = 0; corner < face.length; corner++) {
    const u = cornerOffset(face, positions, corner, (normalAxis + 1) % 3);
    const v = cornerOffset(face, positions, corner, (normalAxis + 2) % 3);
    outline.push(u, Math.sign(largestArea) * v);
  }
  return outline;
}

function isClockwise(outline: number[], a: number, b: number, c: number): boolean {
  const abX = outline[2 * b] - outline[2 * a];
  const abY = outline[2 * b + 1] - outline[2 * a + 1];
  const acX = outline[2 * c] - outline[2 * a];
  const acY = outline[2 * c + 1] - outline[2 * a + 1];
  return abX * acY - abY * acX < 0;
}

/** A fan about the first corner serves wherever none of its triangles is turned over. */
function isFan(outline: number[]): boolean {
  for (let corner = 2; corner < outline.length / 2; corner++) {
    if (isClockwise(outline, 0, corner - 1, corner)) return false;
  }
  return true;
}

/** Adds a fan about corner `first` that reaches to corner `last`, which may lie past the end and wrap round. */
function pushFan(indices: PagedArray<Uint32Array>, face: number[], first: number, last: number): void {
  for (let corner = first + 2; corner <= last; corner++) {
    indices.push(face[first]);
    indices.push(face[(corner - 1) % face.length]);
    indices.push(face[corner % face.length]);
  }
}

function pushConcaveFace(indices: PagedArray<Uint32Array>, face: number[], outline: number[]): void {
  const corners = Earcut.triangulate(outline);
  for (let i = 0; i < corners.length; i += 3) {
    const a = corners[i];
    const b = corners[i + 1];
    const c = corners[i + 2];
    const isTurnedOver = isClockwise(outline, a, b, c);
    indices.push(face[a]);
    indices.push(face[isTurnedOver ? c : b]);
    indices.push(face[isTurnedOver ? b : c]);
  }

  // Earcut drops a corner that is in line with its neighbours. In a bent face it only looks so, from this side,
  // so a fan fills each gap between the corners that were kept.
  const kept = corners.length > 0 ? [...new Set(corners)].sort((a, b) => a - b) : [0, face.length - 1];
  for (let i = 0; i < kept.length; i++) {
    const next = i + 1 < kept.length ? kept[i + 1] : kept[0] + face.length;
    pushFan(indices, face, kept[i], next);
  }
}

function pushTriangles(indices: PagedArray<Uint32Array>, face: number[], positions: ArrayLike<number>): void {
  const outline = face.length > 3 ? projectFace(face, positions) : undefined;
  if (outline && !isFan(outline)) pushConcaveFace(indices, face, outline);
  else pushFan(indices, face, 0, face.length - 1);
}

/** Makes a triangle list. For each face, `faces` holds its count of corners and then their vertices. */
export function triangulate(faces: PagedArray<Uint32Array>, positions: ArrayLike<number>): Uint32Array {
  const indices = new PagedArray(Uint32Array);
  let at = 0;
  while (at < faces.length) {
    const cornerCount = faces.at(at++);
    const face: number[] = [];
    for (let corner = 0; corner < cornerCount; corner++) face.push(faces.at(at++));
    pushTriangles(indices, face, positions);
  }
  return indices.drain();
}
