// The things that an object draws: itself, or each of its instances.
import type { BatchedMesh, Camera, InstancedMesh, Mesh, Object3D, SkinnedMesh, Sprite } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import { multiplyInto } from '../../math/matrix.ts';
import { pullBackPlane } from '../../math/transform.ts';
import type { Box, Mat4 } from '../../math/types.ts';
import { isParallelProjection } from '../../viewing/centre.ts';
import { unsupported } from '../attributes.ts';
import { buildMorphInput, buildSkinInput } from '../pose.ts';
import { morphedBox, mayBeInside, skinnedBox } from './boxes.ts';
import type { CachedGeometry } from './cache.ts';
import { type Clipping, type Draw, buildDraws } from './draws.ts';

/** A copy of all that an answer depends on, but for the geometry's arrays, so the scene may move on meanwhile. */
export interface SceneItem {
  id: { object: Object3D; instanceId?: number; batchId?: number };
  /** From its own coordinates to the world's. */
  model: Mat4;
  /** In its own coordinates and its pose. */
  box: Box;
  draws: Draw[];
}

/** A search for the things whose boxes reach inside some planes of the world. */
export interface SceneSearch {
  camera: Camera;
  planes: ArrayLike<number>[];
  found: SceneItem[];
}

function keep({ found }: SceneSearch, thing: SceneItem): void {
  // Scaling to nothing is the usual way to hide an instance.
  const isShrunk = thing.model.every((entry, i) => entry === 0 || i > 10);
  if (thing.draws.length > 0 && !(isShrunk && thing.draws[0].submesh.corners > 1)) found.push(thing);
}

/** All of an object's vertices in its pose, and a box that holds them. */
function posed(object: Mesh, cached: CachedGeometry, influences: number[] | undefined): [Geometry, Box] {
  const positions = cached.positions()!;
  const range: [number, number] = [0, positions.attribute.count!];
  const morph = influences?.some((weight) => weight)
    ? buildMorphInput(cached.source, influences, range, false)
    : undefined;
  const skin = 'isSkinnedMesh' in object ? buildSkinInput(object as SkinnedMesh, range) : undefined;
  const box = morph
    ? morphedBox(positions.box()!, cached.targetBoxes(morph), morph.weights as number[])
    : positions.box()!;
  return [{ positions: positions.attribute, morph, skin }, skinnedBox(box, skin)];
}

/** It faces the camera, is turned by its material, and may keep its size on the screen. */
function billboard({ matrixWorld, center, material }: Sprite, camera: Camera): number[] {
  const { x, y, z } = camera.position
    .clone()
    .setFromMatrixPosition(matrixWorld)
    .applyMatrix4(camera.matrixWorldInverse);
  const isFixed = !material.sizeAttenuation && !isParallelProjection(camera.projectionMatrix.elements);
  const size = camera.position
    .clone()
    .setFromMatrixScale(matrixWorld)
    .multiplyScalar(isFixed ? -z : 1);
  const part = matrixWorld.clone();
  return camera.matrixWorldInverse
    .clone()
    .invert()
    .multiply(
      part
        .makeRotationZ(material.rotation ?? 0)
        .scale(size.setZ(1))
        .setPosition(x, y, z),
    )
    .multiply(part.makeTranslation(0.5 - center.x, 0.5 - center.y, 0)).elements;
}

/** Gives an instance's model matrix, where its box is in reach. Its own matrix starts at `at`. */
function placer(
  { planes }: SceneSearch,
  object: Object3D,
): (box: Box, matrices: ArrayLike<number>, at: number) => Mat4 | undefined {
  const world = Float64Array.from(object.matrixWorld.elements);
  const local = planes.map((plane) => pullBackPlane(world, plane));
  return (box, matrices, at) => {
    if (!mayBeInside(local, matrices, box, at)) return undefined;
    const model = new Float64Array(16);
    for (let i = 0; i < 16; i++) model[i] = matrices[at + i];
    return multiplyInto(model, world, model);
  };
}

function findInstances(
  search: SceneSearch,
  object: InstancedMesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const [{ instanceMatrix, morphTexture }, place] = [object, placer(search, object)];
  let [vertices, box] = posed(object, cached, object.morphTargetInfluences);
  let draws: Draw[] | undefined;
  for (let instanceId = 0; instanceId < Math.min(object.count, instanceMatrix.count); instanceId++) {
    if (morphTexture) {
      // Each row holds the base's weight, and then the targets'.
      const { data, width } = morphTexture.image;
      const row = (data as Float32Array).subarray(width * instanceId + 1, width * (instanceId + 1));
      [[vertices, box], draws] = [posed(object, cached, [...row]), undefined];
    }
    const model = place(box, instanceMatrix.array, 16 * instanceId);
    if (!model) continue;
    draws ??= buildDraws(object, cached, vertices, clipping);
    keep(search, { id: { object, instanceId }, model, box, draws });
  }
}

function findInBatch(
  search: SceneSearch,
  object: BatchedMesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const [[vertices], place, matrix] = [
    posed(object, cached, undefined),
    placer(search, object),
    object.matrixWorld.clone(),
  ];
  const drawsByGeometry: Draw[][] = [];
  // Its public methods tell of a deleted instance only by throwing.
  const instances: { active: boolean }[] =
    Reflect.get(object, '_instanceInfo') ?? unsupported('a BatchedMesh this old', 'Update three.js');
  instances.forEach(({ active }, batchId) => {
    if (!active || !object.getVisibleAt(batchId)) return;
    const geometryId = object.getGeometryIdAt(batchId);
    const draws = (drawsByGeometry[geometryId] ??= buildDraws(
      object,
      cached,
      vertices,
      clipping,
      object.getGeometryRangeAt(geometryId)!,
    ));
    const box = draws[0]?.submesh.box();
    const model = box && place(box, object.getMatrixAt(batchId, matrix).elements, 0);
    if (model) keep(search, { id: { object, batchId }, model, box, draws });
  });
}

/** Most objects are neither posed nor instanced, and end here after one test of a box. */
export function collectItems(
  search: SceneSearch,
  object: Mesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const still = cached.positions()?.box();
  const { isInstancedMesh, isBatchedMesh, isSkinnedMesh, isSprite } = object as unknown as Record<
    string,
    true
  >;
  if (object.count > 1 && !isInstancedMesh)
    unsupported(
      'an object whose count is above 1, which its shader places',
      'Use an InstancedMesh, or clipspace/capture',
    );
  if (!still || object.count === 0) return;
  const world = isSprite
    ? billboard(object as unknown as Sprite, search.camera)
    : object.matrixWorld.elements;
  const isRigid = !(isInstancedMesh || isBatchedMesh || isSkinnedMesh || object.morphTargetInfluences);
  if (isRigid && !mayBeInside(search.planes, world, still)) return;

  cached.refresh(!!isBatchedMesh);
  if (isInstancedMesh) return findInstances(search, object as InstancedMesh, cached, clipping);
  if (isBatchedMesh) return findInBatch(search, object as BatchedMesh, cached, clipping);
  const [vertices, box] = posed(object, cached, object.morphTargetInfluences);
  if (isRigid || mayBeInside(search.planes, world, box))
    keep(search, {
      id: { object },
      model: Float64Array.from(world),
      box,
      draws: buildDraws(object, cached, vertices, clipping),
    });
}
