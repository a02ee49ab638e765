// The layout of a spatial index's boxes, which `Box` in leaf-boxes.wgsl reads as it is. An array of boxes is a list of
// records of eight floats. The first record is the origin that all the others are measured from:
//
//   float    0, 1, 2    3                    4, 5, 6       7
//   origin   x, y, z    1                    0, 0, 0       0
//   box      centre     may hold invalid?    half edges    ordinary, unbounded or empty
//
// The accessors take `at`, the offset of a box's first float, which `boxOffset` gives.
import { allocate } from '../geometry/memory.ts';

/** The floats in one record. */
export const BOX_FLOATS = 8;

/** Storing a box in f32 moves its faces by far less than this share of its coordinates. */
export const BOX_ERROR = 2 ** -20;

// These are the offsets of the fields that follow the centre.
const MAY_HOLD_INVALID = 3;
const HALF_EDGES = 4;
const KIND = 7;

// These are the values of KIND. It is 0 for an ordinary box.
const UNBOUNDED = 1;
const EMPTY = -1;

/** Where box number `box` starts. The origin's record is not counted as a box. */
export function boxOffset(box: number): number {
  return BOX_FLOATS * (1 + box);
}

/** The floats in an array of `count` boxes, with their origin. */
export function boxArrayLength(count: number): number {
  return boxOffset(count);
}

/** Creates an array of `count` boxes that are measured from `origin`. Each starts as an ordinary box of no size. */
export function createBoxes(count: number, origin: ArrayLike<number>): Float32Array {
  const boxes = allocate(Float32Array, boxArrayLength(count), 'a spatial index');
  for (let axis = 0; axis < 3; axis++) boxes[axis] = origin[axis];
  boxes[3] = 1;
  return boxes;
}

/** Creates an array of `length` floats in which every box is unbounded, so that nothing is culled by it. */
export function createUnboundedBoxes(length: number): Float32Array {
  // No other field of an unbounded box matters, and neither does the origin.
  return new Float32Array(length).fill(UNBOUNDED);
}

/** One coordinate of the origin, as a homogeneous point: axis 3 is its w, which is 1. */
export function boxOrigin(boxes: Float32Array, axis: number): number {
  return boxes[axis];
}

/** One coordinate of a box's centre, measured from the origin. */
export function boxCentre(boxes: Float32Array, at: number, axis: number): number {
  return boxes[at + axis];
}

/** Half of a box's length along an axis. */
export function boxHalfEdge(boxes: Float32Array, at: number, axis: number): number {
  return boxes[at + HALF_EDGES + axis];
}

/** Whether a box holds no valid vertex. Its centre and half edges then mean nothing. */
export function isEmptyBox(boxes: Float32Array, at: number): boolean {
  return boxes[at + KIND] === EMPTY;
}

/** Whether a box's vertices may be anywhere. Its centre and half edges then mean nothing. */
export function isUnboundedBox(boxes: Float32Array, at: number): boolean {
  return boxes[at + KIND] === UNBOUNDED;
}

/** Whether some vertex that a box stands for may be invalid, even if the whole box is in view. */
export function mayHoldInvalid(boxes: Float32Array, at: number): boolean {
  return boxes[at + MAY_HOLD_INVALID] !== 0;
}

/** Sets a box's centre and half edge along one axis, from its least and greatest coordinates there. */
export function writeBoxAxis(boxes: Float32Array, at: number, axis: number, min: number, max: number): void {
  boxes[at + axis] = (max + min) / 2;
  boxes[at + HALF_EDGES + axis] = (max - min) / 2;
}

/** Sets a box's centre and half edges from its least and greatest corners, and leaves its flags as they are. */
export function writeBox(
  boxes: Float32Array,
  at: number,
  min: ArrayLike<number>,
  max: ArrayLike<number>,
): void {
  for (let axis = 0; axis < 3; axis++) writeBoxAxis(boxes, at, axis, min[axis], max[axis]);
}

export function markMayHoldInvalid(boxes: Float32Array, at: number): void {
  boxes[at + MAY_HOLD_INVALID] = 1;
}

export function markEmpty(boxes: Float32Array, at: number): void {
  boxes[at + KIND] = EMPTY;
}

export function markUnbounded(boxes: Float32Array, at: number): void {
  boxes[at + KIND] = UNBOUNDED;
}

/** Copies a box from one array to another that has the same origin. */
export function copyBox(from: Float32Array, fromAt: number, to: Float32Array, toAt: number): void {
  to.set(from.subarray(fromAt, fromAt + BOX_FLOATS), toAt);
}
