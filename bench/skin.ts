// Gives a model a skin that twists it about its vertical axis, for the cases that pose one.
import { type Geometry, rotation } from 'clipspace';
import { repeatModel } from '../apps/models/copies.ts';
import type { Model } from '../apps/models/model.ts';

const JOINT_COUNT = 64;

/** Every vertex follows four consecutive joints, with these weights. */
const WEIGHTS = [0.125, 0.5, 0.25, 0.125];

/** This is a geometry with a skin, in arrays that three.js can take too. */
export type SkinnedGeometry = Geometry & {
  positions: { data: Float32Array };
  skin: { joints: { data: Uint16Array }; weights: { data: Float32Array }; matrices: Float32Array };
};

/** Returns a matrix for each joint. Each turns further than the last, up to nearly `twist` radians. */
export function buildPose(twist: number): Float32Array {
  const matrices = new Float32Array(16 * JOINT_COUNT);
  for (let joint = 0; joint < JOINT_COUNT; joint++) {
    matrices.set(rotation([0, 1, 0], (twist * joint) / JOINT_COUNT), 16 * joint);
  }
  return matrices;
}

/** Returns `count` vertices of the model, each bound to the joints at its height. */
export function buildSkinnedGeometry(model: Model, count: number): SkinnedGeometry {
  const xyz = repeatModel(model, count);
  const joints = new Uint16Array(4 * count);
  const weights = new Float32Array(4 * count);
  for (let vertex = 0; vertex < count; vertex++) {
    // The model is centred and has a size of 1, so this height is between 0 and 1.
    const height = xyz[3 * vertex + 1] + 0.5;
    const firstJoint = Math.floor(height * (JOINT_COUNT - 4));
    for (let k = 0; k < 4; k++) {
      joints[4 * vertex + k] = firstJoint + k;
      weights[4 * vertex + k] = WEIGHTS[k];
    }
  }
  return {
    positions: { data: xyz, format: 'float32x3' },
    skin: {
      joints: { data: joints, format: 'uint16x4' },
      weights: { data: weights, format: 'float32x4' },
      matrices: buildPose(0.5),
    },
  };
}
