// Checks a geometry's morph and skin, which together are its pose, and reduces them to columns.
import { checkAttached, checkFinite, checkObject, typeName } from '../math/check.ts';
import { fail, refuseGeometry } from '../math/error.ts';
import { buildAttributeColumn, buildMatrixColumn } from './attributes.ts';
import { checkColumn, type Column, isGpuBuffer } from './column.ts';
import { isNormalized } from './formats.ts';
import type { Geometry } from './geometry.ts';

export interface Morph {
  targets: { positions: Column; normals?: Column }[];
  /** There is one weight for each target. */
  weights: Column;
}

export interface Skin {
  joints: Column;
  /** Without weights, each vertex follows its first joint alone. */
  weights?: Column;
  matrices: Column;
}

/** Checks the weights of `count` targets, and builds their column. Where an array stops short, the rest are 0. */
export function buildMorphWeights(weights: ArrayLike<number> | GPUBuffer, count: number): Column {
  const name = 'morph.weights';
  if (isGpuBuffer(weights)) {
    return checkColumn(name, { data: weights, count }, { kind: 'float', bytes: 4, components: 1 }, 'weights');
  }
  const fits = checkAttached(weights, name)?.length <= count;
  if (!fits) refuseGeometry(name, weights, `${count} numbers, one for each target`);
  const data = new Float64Array(count);
  for (let k = 0; k < weights.length; k++) data[k] = checkFinite(weights[k], `${name}[${k}]`);
  return checkColumn(name, { data }, { kind: 'float', bytes: 8, components: 1 }, 'weights');
}

/** Checks `geometry.morph` and reduces it. One with no targets counts as none. */
export function buildMorph(morph: NonNullable<Geometry['morph']>): Morph | undefined {
  const { targets, weights } = checkObject(morph, 'morph');
  if (!Array.isArray(targets)) refuseGeometry('morph.targets', targets, 'an array of { positions, normals }');
  if (!isGpuBuffer(weights) && weights?.length !== targets.length) {
    refuseGeometry('morph.weights', weights, `${targets.length} numbers, one for each target`);
  }
  if (targets.length === 0) return undefined;

  const columns = Array.from(targets as typeof morph.targets, (target, k) => {
    const name = `morph.targets[${k}]`;
    const { positions, normals } = checkObject(target, name);
    return {
      positions: buildAttributeColumn(positions, `${name}.positions`),
      normals: normals && buildAttributeColumn(normals, `${name}.normals`),
    };
  });
  return { targets: columns, weights: buildMorphWeights(weights, targets.length) };
}

/** Whether an optional field was left out. Null and false count as that, as `condition && value` may give them. */
function isLeftOut(value: unknown): boolean {
  return value === undefined || value === null || value === false;
}

/** Checks the form of `geometry.skin` and reduces it. `checkJoints` checks the values of its joints. */
export function buildSkin(skin: NonNullable<Geometry['skin']>): Skin {
  checkObject(skin, 'skin');
  const joints = buildAttributeColumn(skin.joints, 'skin.joints');
  const weights = isLeftOut(skin.weights) ? undefined : buildAttributeColumn(skin.weights!, 'skin.weights');
  if (isNormalized(joints)) {
    refuseGeometry('skin.joints.format', skin.joints.format, "one of whole numbers, such as 'uint16x4'");
  }
  if (weights && weights.components !== joints.components) {
    fail(
      'invalid-geometry',
      `skin.joints is '${skin.joints.format}' and skin.weights is '${skin.weights?.format}'. Pass a weight for each joint.`,
    );
  }
  if (!isGpuBuffer(skin.matrices) && typeName(skin.matrices) !== 'Float32Array') {
    refuseGeometry('skin.matrices', skin.matrices, 'a Float32Array or a GPUBuffer');
  }
  return { joints, weights, matrices: buildMatrixColumn(skin.matrices, 'skin.matrices') };
}
