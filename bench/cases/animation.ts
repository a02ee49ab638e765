// These cases are scenes that move: a skin, morph targets, thousands of meshes, and many instances.
import {
  type Attribute,
  combine,
  type Geometry,
  type Mat4,
  multiply,
  rotation,
  scaling,
  translation,
} from 'clipspace';
import { copyOffset, repeatModel } from '../../apps/models/copies.ts';
import { residentJob } from '../contenders/clipspace.ts';
import { cpuTransform } from '../contenders/clipspace-cpu.ts';
import { threeScenes } from '../contenders/libraries.ts';
import { asYardstick, type Contender } from '../race.ts';
import { buildOneCopy, OUTPUT_BYTES, XYZ_BYTES, xyzGeometry } from '../scene.ts';
import { buildSkinnedGeometry } from '../skin.ts';
import type { CaseInput } from './input.ts';

/** A vertex has four joints of 16 bits. */
const JOINT_BYTES = 8;
/** A vertex has four weights of 32 bits. */
const WEIGHT_BYTES = 16;
const MATRIX_BYTES = 64;

const MORPH_TARGETS = 60;

export function skinCase({ gpu, model, size }: CaseInput): Contender[] {
  const geometry = buildSkinnedGeometry(model, size);
  return [
    ...threeScenes('three.js computeSkinning', 'yardstick', (three) => three.skinOnGpu(gpu, geometry)),
    residentJob(gpu, 'skinned and projected', geometry, {
      bytes: XYZ_BYTES + JOINT_BYTES + WEIGHT_BYTES + OUTPUT_BYTES,
      update: { skin: geometry.skin.matrices },
    }),
    ...threeScenes('three.js getVertexPosition', 'peer', (three) => three.skinOnCpu(geometry)),
    cpuTransform('transformCpu', geometry),
  ];
}

export function morphCase({ gpu, model, size }: CaseInput): Contender[] {
  const createAttribute = (): Attribute => ({ data: repeatModel(model, size), format: 'float32x3' });
  const positions = createAttribute();
  const atRest = { positions, normals: positions };
  const targets = Array.from({ length: MORPH_TARGETS }, () => ({
    positions: createAttribute(),
    normals: createAttribute(),
  }));
  // As on a face, a fifth of the targets are in use.
  const weights = targets.map((_, i) => (i % 5 === 0 ? 0.01 : 0));
  const options = { outputs: ['window', 'normals'], bytes: 0 } as const;
  return [
    asYardstick(residentJob(gpu, 'at rest', atRest, options)),
    residentJob(gpu, 'morphed', { ...atRest, morph: { targets, weights } }, options),
  ];
}

/** Makes a mesh of some of a model's triangles, with a copy of just the vertices that they use. */
function extractMesh(xyz: Float32Array, indices: Uint32Array): Geometry {
  const newIndices = new Map<number, number>();
  const data: number[] = [];
  for (const vertex of indices) {
    if (newIndices.has(vertex)) continue;
    newIndices.set(vertex, newIndices.size);
    data.push(xyz[3 * vertex], xyz[3 * vertex + 1], xyz[3 * vertex + 2]);
  }
  return {
    positions: { data, format: 'float32x3' },
    indices: indices.map((vertex) => newIndices.get(vertex)!),
    topology: 'triangle-list',
  };
}

/** Splits the model's triangles into meshes, and combines those into one job that has a matrix for each. */
export function meshesCase({ gpu, model, size: meshCount }: CaseInput): Contender[] {
  const xyz = buildOneCopy(model);
  const trianglesPerMesh = Math.floor(model.indices.length / 3 / meshCount);
  const indicesPerMesh = 3 * trianglesPerMesh;
  const meshes = Array.from({ length: meshCount }, (_, i) => {
    const indices = model.indices.subarray(indicesPerMesh * i, indicesPerMesh * (i + 1));
    return { ...extractMesh(xyz, indices), model: translation([i / meshCount - 0.5, 0, 0]) };
  });
  const { geometry } = combine(meshes);
  const options = { outputs: ['visible'], bytes: 0 } as const;
  return [
    asYardstick(residentJob(gpu, 'as one rigid mesh', { ...geometry, skin: undefined }, options)),
    residentJob(gpu, 'each moving', geometry, { ...options, update: { skin: geometry.skin.matrices } }),
  ];
}

function instanceMatrix(instance: number): Mat4 {
  return multiply(scaling([0.1, 0.1, 0.1]), translation(copyOffset(instance)), rotation([0, 1, 0], instance));
}

/** Builds the matrices of small copies of a model, which stand on a spiral about the origin. */
export function buildInstances(count: number): Float32Array {
  const instances = new Float32Array(16 * count);
  for (let i = 0; i < count; i++) instances.set(instanceMatrix(i), 16 * i);
  return instances;
}

export function instancesCase({ gpu, model, size: instanceCount }: CaseInput): Contender[] {
  const xyz = buildOneCopy(model);
  const instances = buildInstances(instanceCount);
  const geometry = { ...xyzGeometry(xyz), instances };
  return [
    ...threeScenes('three.js intersectsBox', 'yardstick', (three) => three.cullBoxes(xyz, instances)),
    residentJob(gpu, 'visibleInstances', geometry, { outputs: ['visibleInstances'], bytes: MATRIX_BYTES }),
  ];
}
