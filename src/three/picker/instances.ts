// Finds the instances of an InstancedMesh or a BatchedMesh that a search reaches.
import type { BatchedMesh, DataTexture, InstancedMesh } from 'three';
import { multiplyInto } from '../../math/matrix.ts';
import type { Box, Mat4 } from '../../math/types.ts';
import { readVersion, unsupported } from '../attributes.ts';
import { watchDisposals } from '../memo.ts';
import { mayBeInside, VAST_BOX } from './boxes.ts';
import { buildDraws, type Draw, type Drawable } from './draws.ts';
import type { Instances } from './instance-finder.ts';
import type { PoseBoxes } from './pose-boxes.ts';
import { addItem, poseVertices, type SceneSearch } from './search.ts';
import type { TrackedPositions } from './vertices.ts';

/** The value of three.js's `DynamicDrawUsage`. WebGPURenderer uploads such an array every frame, marked or not. */
const DYNAMIC_DRAW_USAGE = 35048;

/** Builds the model matrix of an instance. */
function buildInstanceModel(world: Mat4, { matrices }: Instances, instance: number): Mat4 {
  const model = new Float64Array(16);
  for (let i = 0; i < 16; i++) model[i] = matrices[16 * instance + i];
  return multiplyInto(model, world, model);
}

/** Reads an instance's morph weights. A row of the morph texture starts with the base's weight, which is left out. */
function readMorphWeights(object: InstancedMesh, instance: number): number[] | undefined {
  if (!object.morphTexture) return object.morphTargetInfluences;
  const { data, width } = object.morphTexture.image;
  const weights: number[] = [];
  for (let k = 1; k < width; k++) weights.push((data as Float32Array)[width * instance + k]);
  return weights;
}

/** Lists all that shows a change to the morphs of an object's instances. */
function listMorphInputs({ morphTexture, morphTargetInfluences }: InstancedMesh, pose: PoseBoxes): unknown[] {
  const targets = Array.from({ length: pose.targetCount }, (_, k) => pose.target(k));
  const weights = morphTexture ? [morphTexture, morphTexture.version] : morphTargetInfluences;
  return [...targets, ...(weights ?? [])];
}

function describeInstances(object: InstancedMesh, pose: PoseBoxes, restBox: Box): Instances {
  const { instanceMatrix, morphTexture, morphTargetInfluences } = object;
  const matrices = instanceMatrix.array;
  const count = Math.min(object.count, instanceMatrix.count);

  const inputs: unknown[] = [instanceMatrix, matrices, readVersion(instanceMatrix), count, restBox];
  inputs.push(watchDisposals(object).count);
  if (pose.targetCount > 0) inputs.push(...listMorphInputs(object, pose));

  // The instances share one pose, unless a morph texture gives each its own.
  const sharedBox = pose.morph(restBox, morphTargetInfluences);
  return {
    count,
    matrices,
    box: morphTexture
      ? (instance) => pose.morph(restBox, readMorphWeights(object, instance))
      : () => sharedBox,
    inputs: instanceMatrix.usage === DYNAMIC_DRAW_USAGE ? undefined : inputs,
  };
}

export function collectInstances(search: SceneSearch, drawable: Drawable, positions: TrackedPositions): void {
  const { cached } = drawable;
  const object = drawable.object as InstancedMesh;
  // Some apps flag a SkinnedMesh as instanced too, and three.js then draws it with both.
  const restBox = 'isSkinnedMesh' in object ? VAST_BOX : positions.box()!;
  const instances = describeInstances(object, cached.poseBoxes(positions), restBox);
  const found = cached.instanceFinder(object).find(instances, search.planes, object.matrixWorld.elements);
  if (found.length === 0) return;

  cached.refresh(object);
  const world = new Float64Array(object.matrixWorld.elements);
  let draws: Draw[] | undefined;
  for (const instanceId of found) {
    if (!draws || object.morphTexture) {
      draws = buildDraws(drawable, poseVertices(object, positions, readMorphWeights(object, instanceId)));
    }
    const model = buildInstanceModel(world, instances, instanceId);
    addItem(search, { id: { object, instanceId }, model, box: instances.box(instanceId), draws });
  }
}

export function collectBatchedInstances(
  search: SceneSearch,
  drawable: Drawable,
  positions: TrackedPositions,
): void {
  const { cached } = drawable;
  const object = drawable.object as BatchedMesh;

  // These fields are private, but no public method tells of a change, nor of a deleted instance but by throwing.
  const slots: { active: boolean }[] | undefined = Reflect.get(object, '_instanceInfo');
  const texture: DataTexture = Reflect.get(object, '_matricesTexture');
  if (!slots) unsupported('a BatchedMesh this old', 'Update three.js');

  // An instance can be given another geometry with no sign, so it is first taken to have the box round them all.
  const allGeometries = positions.box()!;
  const instances: Instances = {
    count: slots.length,
    matrices: texture.image.data as Float32Array,
    box: () => allGeometries,
    inputs: [texture, texture.version, slots.length, allGeometries],
  };
  const found = cached.instanceFinder(object).find(instances, search.planes, object.matrixWorld.elements);
  if (found.length === 0) return;

  cached.refresh(object);
  const world = new Float64Array(object.matrixWorld.elements);
  const vertices = { positions: positions.attribute };
  const drawsByGeometry: Draw[][] = [];
  for (const batchId of found) {
    if (!slots[batchId].active || !object.getVisibleAt(batchId)) continue;

    const geometryId = object.getGeometryIdAt(batchId);
    if (!drawsByGeometry[geometryId]) {
      const { start, count } = object.getGeometryRangeAt(geometryId)!;
      drawsByGeometry[geometryId] = buildDraws(drawable, vertices, { start, end: start + count });
    }
    const draws = drawsByGeometry[geometryId];
    const box = draws[0]?.submesh.box();
    const model = buildInstanceModel(world, instances, batchId);
    if (box && mayBeInside(search.planes, model, box)) {
      addItem(search, { id: { object, batchId }, model, box, draws });
    }
  }
}
