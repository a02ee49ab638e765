// A geometry's morph and skin, checked and reduced to columns.
import { checkFinite, checkObject, typeName } from '../math/check.ts';
import { fail, refuse, refuseGeometry } from '../math/error.ts';
import { attributeColumn, matrixColumn } from './attributes.ts';
import { type Column, checkColumn, isGpuBuffer, isKnownBelow } from './column.ts';
import { componentReader } from './decode.ts';
import type { Geometry } from './geometry.ts';

export interface Morph {
  targets: { positions: Column; normals?: Column }[];
  /** One for each target. */
  weights: Column;
}

export interface Skin {
  joints: Column;
  weights?: Column;
  matrices: Column;
}

/** The weights of `count` targets. Where an array stops short, the rest are 0. */
export function morphWeights(weights: ArrayLike<number> | GPUBuffer, count: number): Column {
  const name = 'morph.weights';
  if (isGpuBuffer(weights))
    return checkColumn(name, { data: weights, count }, { kind: 'float', bytes: 4, components: 1 }, 'weights');
  if (!(weights?.length <= count)) refuseGeometry(name, weights, `${count} numbers, one for each target`);
  const data = new Float64Array(count);
  for (let k = 0; k < weights.length; k++) data[k] = checkFinite(weights[k], `${name}[${k}]`);
  return checkColumn(name, { data }, { kind: 'float', bytes: 8, components: 1 }, 'weights');
}

export function buildMorph(morph: NonNullable<Geometry['morph']>): Morph | undefined {
  const { targets, weights } = checkObject(morph, 'morph');
  if (!Array.isArray(targets)) refuseGeometry('morph.targets', targets, 'an array of { positions, normals }');
  if (!isGpuBuffer(weights) && weights?.length !== targets.length)
    refuseGeometry('morph.weights', weights, `${targets.length} numbers, one for each target`);
  if (targets.length === 0) return undefined;
  const columns = Array.from(targets as typeof morph.targets, (target, k) => {
    const name = `morph.targets[${k}]`;
    const { positions, normals } = checkObject(target, name);
    return {
      positions: attributeColumn(positions, `${name}.positions`),
      normals: normals && attributeColumn(normals, `${name}.normals`),
    };
  });
  return { targets: columns, weights: morphWeights(weights, targets.length) };
}

export function buildSkin(skin: NonNullable<Geometry['skin']>): Skin {
  const joints = attributeColumn(checkObject(skin, 'skin').joints, 'skin.joints');
  const isWeighted = ![undefined, null, false].includes(skin.weights as undefined);
  const weights = isWeighted ? attributeColumn(skin.weights!, 'skin.weights') : undefined;
  if (joints.kind.endsWith('norm'))
    refuseGeometry('skin.joints.format', skin.joints.format, "one of whole numbers, such as 'uint16x4'");
  if (weights && weights.components !== joints.components)
    fail(
      'invalid-geometry',
      `skin.joints is '${skin.joints.format}' and skin.weights is '${skin.weights?.format}'. Pass a weight for each joint.`,
    );
  if (!isGpuBuffer(skin.matrices) && typeName(skin.matrices) !== 'Float32Array')
    refuseGeometry('skin.matrices', skin.matrices, 'a Float32Array or a GPUBuffer');
  return { joints, weights, matrices: matrixColumn(skin.matrices, 'skin.matrices') };
}

/** Joints in an array are checked before any work. One whose weight is 0 is never used, so it may be anything. */
export function checkJoints({ joints, weights, matrices }: Skin): void {
  if (isGpuBuffer(joints.data) || isKnownBelow(joints, matrices.count)) return;
  const wanted = `whole joints from 0 and below ${matrices.count}, the number of matrices`;
  const read = componentReader(joints);
  const readWeight = weights && !isGpuBuffer(weights.data) ? componentReader(weights) : undefined;
  let largest = -1;
  for (let i = 0; i < joints.count; i++) {
    for (let k = 0; k < (weights ? joints.components : 1); k++) {
      const joint = read(joints.offset + i * joints.stride + k * joints.bytes);
      const isWhole = joint >>> 0 === joint;
      if (
        (isWhole && joint <= largest) ||
        readWeight?.(weights!.offset + i * weights!.stride + k * weights!.bytes) === 0
      )
        continue;
      if (!isWhole || joint >= matrices.count)
        refuse(`Joint ${k} of vertex ${i} in skin.joints`, joint, wanted, 'index-out-of-range');
      largest = joint;
    }
  }
  Object.assign(joints.checked, { count: joints.count, largest });
}
