// Finds an object's items, which are what a call can return: the object itself, or each of its instances. Only those
// whose boxes reach the cursor or the region are kept. This runs for every object and every instance in every call.
import type { BatchedMesh, Camera, InstancedMesh, Mesh, Object3D, SkinnedMesh, Sprite } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import { multiplyInto } from '../../math/matrix.ts';
import { pullBackPlane } from '../../math/transform.ts';
import type { Box, Mat4 } from '../../math/types.ts';
import { unsupported } from '../attributes.ts';
import { buildMorphInput, buildSkinInput } from '../pose.ts';
import { mayBeInside, morphedBox, skinnedBox } from './boxes.ts';
import type { CachedGeometry } from './cache.ts';
import type { Clipping } from './clipping.ts';
import { buildDraws, type Draw } from './draws.ts';
import { buildSpriteMatrix } from './sprite.ts';

/** Tells the user which object, and which of its instances, an item is. */
export interface ItemId {
  object: Object3D;
  instanceId?: number;
  batchId?: number;
}

/**
 * An object or one of its instances. It holds a copy of all that an answer depends on, but for the geometry's arrays,
 * so the scene may move on while a call waits.
 */
export interface SceneItem {
  id: ItemId;
  /** This takes the item's own coordinates to the world's. */
  model: Mat4;
  /** This holds the item in its pose, in its own coordinates. */
  box: Box;
  draws: Draw[];
}

/** A search for the items whose boxes reach inside some planes of the world. */
export interface SceneSearch {
  camera: Camera;
  planes: ArrayLike<number>[];
  found: SceneItem[];
}

/** The flags by which three.js tells its kinds of object apart, such as `isMesh`. */
export type KindFlags = Record<`is${string}`, true | undefined>;

/** The coordinates of an object that has instances: its world matrix, and a search's planes in those coordinates. */
interface ObjectSpace {
  world: Mat4;
  planes: ArrayLike<number>[];
}

/** All of an object's vertices in its pose, and a box that holds them. */
interface PosedVertices {
  vertices: Geometry;
  box: Box;
}

/** Whether a matrix takes every point to one place, which is the usual way to hide an instance. */
function isScaledToNothing(model: Mat4): boolean {
  // Entry 10 is the last of the upper 3 × 3.
  for (let i = 0; i <= 10; i++) {
    if (model[i] !== 0) return false;
  }
  return true;
}

function keepIfDrawn(search: SceneSearch, item: SceneItem): void {
  if (item.draws.length === 0) return;
  // Points are still drawn when they are all in one place.
  const isPoints = item.draws[0].submesh.corners === 1;
  if (isPoints || !isScaledToNothing(item.model)) search.found.push(item);
}

function poseVertices(object: Mesh, cached: CachedGeometry, influences?: number[]): PosedVertices {
  const positions = cached.positions()!;
  const range = { first: 0, count: positions.attribute.count! };
  const isMorphed = influences?.some(Boolean);
  const morph = isMorphed ? buildMorphInput(cached.source, influences, range) : undefined;
  const skin = 'isSkinnedMesh' in object ? buildSkinInput(object as SkinnedMesh, range) : undefined;

  let box = positions.box()!;
  if (morph) box = morphedBox(box, cached.targetBoxes(morph), morph.weights as number[]);
  if (skin) box = skinnedBox(box, skin.matrices as Float32Array);
  return { vertices: { positions: positions.attribute, morph, skin }, box };
}

function buildObjectSpace(search: SceneSearch, object: Object3D): ObjectSpace {
  const world = Float64Array.from(object.matrixWorld.elements);
  const planes = search.planes.map((plane) => pullBackPlane(world, plane));
  return { world, planes };
}

/** Builds the model matrix of the instance whose own matrix starts at `at`. */
function buildInstanceModel(world: Mat4, matrices: ArrayLike<number>, at: number): Mat4 {
  const model = new Float64Array(16);
  for (let i = 0; i < 16; i++) model[i] = matrices[at + i];
  return multiplyInto(model, world, model);
}

/** Reads an instance's row of the morph texture. The row's first number is the base's weight, which is left out. */
function readInstanceInfluences(object: InstancedMesh, instanceId: number): number[] {
  const { data, width } = object.morphTexture!.image;
  const rowStart = width * instanceId;
  return [...(data as Float32Array).subarray(rowStart + 1, rowStart + width)];
}

function collectInstances(
  search: SceneSearch,
  object: InstancedMesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const { instanceMatrix, morphTexture } = object;
  const matrices = instanceMatrix.array;
  const count = Math.min(object.count, instanceMatrix.count);
  const { world, planes } = buildObjectSpace(search, object);

  // The instances share one pose and one list of draws, unless a morph texture gives each its own.
  let posed = poseVertices(object, cached, object.morphTargetInfluences);
  let draws: Draw[] | undefined;
  for (let instanceId = 0; instanceId < count; instanceId++) {
    if (morphTexture) {
      posed = poseVertices(object, cached, readInstanceInfluences(object, instanceId));
      draws = undefined;
    }
    const { vertices, box } = posed;
    const at = 16 * instanceId;
    if (!mayBeInside(planes, matrices, box, at)) continue;

    const model = buildInstanceModel(world, matrices, at);
    draws ??= buildDraws(object, cached, vertices, clipping);
    keepIfDrawn(search, { id: { object, instanceId }, model, box, draws });
  }
}

function collectBatchedInstances(
  search: SceneSearch,
  object: BatchedMesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const { vertices } = poseVertices(object, cached);
  const { world, planes } = buildObjectSpace(search, object);
  const scratchMatrix = object.matrixWorld.clone();
  const drawsByGeometry: Draw[][] = [];

  // This field is private, but the public methods tell of a deleted instance only by throwing.
  const instances: { active: boolean }[] | undefined = Reflect.get(object, '_instanceInfo');
  if (!instances) unsupported('a BatchedMesh this old', 'Update three.js');

  for (let batchId = 0; batchId < instances.length; batchId++) {
    if (!instances[batchId].active || !object.getVisibleAt(batchId)) continue;

    const geometryId = object.getGeometryIdAt(batchId);
    if (!drawsByGeometry[geometryId]) {
      const range = object.getGeometryRangeAt(geometryId)!;
      drawsByGeometry[geometryId] = buildDraws(object, cached, vertices, clipping, range);
    }
    const draws = drawsByGeometry[geometryId];
    const box = draws[0]?.submesh.box();
    if (!box) continue;

    const matrix = object.getMatrixAt(batchId, scratchMatrix).elements;
    if (!mayBeInside(planes, matrix, box)) continue;
    const model = buildInstanceModel(world, matrix, 0);
    keepIfDrawn(search, { id: { object, batchId }, model, box, draws });
  }
}

/** Adds to a search those of a visible object's items whose boxes reach inside its planes. */
export function collectItems(
  search: SceneSearch,
  object: Mesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const restBox = cached.positions()?.box();
  const { isInstancedMesh, isBatchedMesh, isSkinnedMesh, isSprite } = object as unknown as KindFlags;
  if (object.count > 1 && !isInstancedMesh) {
    unsupported(
      'an object whose count is above 1, which its shader places',
      'Use an InstancedMesh, or clipspace/capture',
    );
  }
  if (!restBox || object.count === 0) return;

  const world = isSprite
    ? buildSpriteMatrix(object as unknown as Sprite, search.camera)
    : object.matrixWorld.elements;

  // Most objects are neither posed nor instanced, and end here after one test of a box.
  const isRigid = !(isInstancedMesh || isBatchedMesh || isSkinnedMesh || object.morphTargetInfluences);
  if (isRigid && !mayBeInside(search.planes, world, restBox)) return;

  cached.refresh(object);
  if (isInstancedMesh) return collectInstances(search, object as InstancedMesh, cached, clipping);
  if (isBatchedMesh) return collectBatchedInstances(search, object as BatchedMesh, cached, clipping);

  const { vertices, box } = poseVertices(object, cached, object.morphTargetInfluences);
  if (!isRigid && !mayBeInside(search.planes, world, box)) return;
  const model = Float64Array.from(world);
  const draws = buildDraws(object, cached, vertices, clipping);
  keepIfDrawn(search, { id: { object }, model, box, draws });
}
