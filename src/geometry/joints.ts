// Checks that the joints of a skin name matrices. `transformCpu` does so in every call, so it must cost far less than
// the skinning does.
import { refuse } from '../math/error.ts';
import { type Column, isGpuBuffer, isKnownBelow, recordLargest, viewUsedBytes } from './column.ts';
import { createComponentReader } from './decode.ts';
import type { Skin } from './pose.ts';

/** Finds the byte of a column's data at which one component of one element starts. */
function componentOffset({ offset, stride, bytes }: Column, element: number, component: number): number {
  return offset + element * stride + component * bytes;
}

function isUint32(value: number): boolean {
  return value >>> 0 === value;
}

// These say whether joints at the byte `at` are all whole, and from 0 to `largest`. A negative integer reads as one that
// is too large. They were timed: a DataView stays quick however many formats it meets, and a word takes a single read.

function areFourBytesUpTo(largest: number, view: DataView, at: number): boolean {
  const word = view.getInt32(at, true);
  const lowPair = (word & 0xff) <= largest && ((word >>> 8) & 0xff) <= largest;
  return lowPair && ((word >>> 16) & 0xff) <= largest && word >>> 24 <= largest;
}

function areFourShortsUpTo(largest: number, view: DataView, at: number): boolean {
  const low = view.getInt32(at, true);
  const high = view.getInt32(at + 4, true);
  const lowPair = (low & 0xffff) <= largest && low >>> 16 <= largest;
  return lowPair && (high & 0xffff) <= largest && high >>> 16 <= largest;
}

function isFloatUpTo(largest: number, view: DataView, at: number): boolean {
  const joint = view.getFloat32(at, true);
  const whole = joint | 0;
  return whole === joint && whole >= 0 && whole <= largest;
}

function areFourFloatsUpTo(largest: number, view: DataView, at: number): boolean {
  const lowPair = isFloatUpTo(largest, view, at) && isFloatUpTo(largest, view, at + 4);
  return lowPair && isFloatUpTo(largest, view, at + 8) && isFloatUpTo(largest, view, at + 12);
}

/** This takes one integer or f32. */
function isUpTo(largest: number, view: DataView, at: number, bytes: number, isFloat: boolean): boolean {
  if (bytes === 1) return view.getUint8(at) <= largest;
  if (bytes === 2) return view.getUint16(at, true) <= largest;
  return isFloat ? isFloatUpTo(largest, view, at) : view.getUint32(at, true) <= largest;
}

/** Finds the first vertex, from `first` on, that may have a joint that is not whole and from 0 to `largest`. */
function skipJointsUpTo(largest: number, view: DataView, joints: Column, first: number): number {
  const { kind, bytes, components, stride, count } = joints;
  const isFloat = kind === 'float';
  if (isFloat && bytes !== 4) return first;

  // The usual formats get loops of their own, with no tests of the format inside.
  let vertex = first;
  if (components === 4 && bytes === 1) {
    while (vertex < count && areFourBytesUpTo(largest, view, vertex * stride)) vertex++;
  } else if (components === 4 && bytes === 2) {
    while (vertex < count && areFourShortsUpTo(largest, view, vertex * stride)) vertex++;
  } else if (components === 4 && isFloat) {
    while (vertex < count && areFourFloatsUpTo(largest, view, vertex * stride)) vertex++;
  } else {
    for (; vertex < count; vertex++) {
      for (let k = 0; k < components; k++) {
        if (!isUpTo(largest, view, vertex * stride + k * bytes, bytes, isFloat)) return vertex;
      }
    }
  }
  return vertex;
}

/** Checks that each joint in an array names a matrix. One whose weight is 0 is never used, so it may be anything. */
export function checkJoints({ joints, weights, matrices }: Skin): void {
  if (isGpuBuffer(joints.data) || isKnownBelow(joints, matrices.count)) return;
  const wanted = `whole joints from 0 and below ${matrices.count}, the number of matrices`;
  const readJoint = createComponentReader(joints);
  const readWeight = weights && !isGpuBuffer(weights.data) ? createComponentReader(weights) : undefined;
  const jointsPerVertex = weights ? joints.components : 1;
  const used = viewUsedBytes(joints, joints.data);
  const view = new DataView(used.buffer, used.byteOffset, used.byteLength);
  let largest = -1;
  for (let vertex = 0; vertex < joints.count; vertex = skipJointsUpTo(largest, view, joints, vertex + 1)) {
    for (let k = 0; k < jointsPerVertex; k++) {
      const joint = readJoint(componentOffset(joints, vertex, k));
      const isWhole = isUint32(joint);
      // A joint that is no larger than a good one is good too, whatever its weight is.
      if (isWhole && joint <= largest) continue;
      const weight = readWeight?.(componentOffset(weights!, vertex, k));
      if (weight === 0) continue;
      if (!isWhole || joint >= matrices.count) {
        refuse(`Joint ${k} of vertex ${vertex} in skin.joints`, joint, wanted, 'index-out-of-range');
      }
      largest = joint;
    }
  }
  recordLargest(joints, largest);
}
