// Finds the items of one object that a search reaches. This runs for every object in every call, so each kind of object
// starts with a test of a box that moves no vertex, and most objects end there.
import type { InstancedMesh, Mesh, SkinnedMesh, Sprite } from 'three';
import type { Box } from '../../math/types.ts';
import { unsupported } from '../attributes.ts';
import { checkInstanceMatrix } from '../geometry.ts';
import { checkSkin } from '../pose.ts';
import { mayBeInside } from './boxes.ts';
import type { CachedGeometry } from './cached-geometry.ts';
import type { Clipping } from './clipping.ts';
import { buildDraws, type Drawable } from './draws.ts';
import { collectBatchedInstances, collectInstances } from './instances.ts';
import { addItem, poseVertices, type SceneSearch } from './search.ts';
import { measureSkin, skinMayBeInside } from './skin-box.ts';
import { buildSpriteMatrix } from './sprite.ts';
import type { TrackedPositions } from './vertices.ts';

/** The flags by which three.js tells its kinds of object apart, such as `isMesh`. */
export type KindFlags = Record<`is${string}`, true | undefined>;

/** Refuses an object that WebGPURenderer draws many times, with no matrix for each. */
function checkCount(object: Mesh): void {
  // The `count` of a MarchingCubes is of its vertices.
  const isInstanceCount = object.count > 1 && !('isMarchingCubes' in object);
  if (!isInstanceCount) return;
  unsupported(
    'an object whose count is above 1, which its shader places',
    'Use an InstancedMesh, or clipspace/capture',
  );
}

function collectSkinned(search: SceneSearch, drawable: Drawable, positions: TrackedPositions): void {
  const { cached } = drawable;
  const object = drawable.object as SkinnedMesh;
  checkSkin(object);
  const joints = cached.poseBoxes(positions).joints(object.morphTargetInfluences);
  if (!skinMayBeInside(search.planes, object, joints)) return;

  cached.refresh(object);
  const vertices = poseVertices(object, positions, object.morphTargetInfluences);
  addItem(search, {
    id: { object },
    model: new Float64Array(object.matrixWorld.elements),
    box: measureSkin(joints, vertices.skin!.matrices as Float32Array),
    draws: buildDraws(drawable, vertices),
  });
}

/** Adds the one item of an object that has no skin and no instances. */
function addPlain(search: SceneSearch, drawable: Drawable, world: number[], box: Box): void {
  const { object, cached } = drawable;
  cached.refresh(object);
  const draws = buildDraws(drawable, poseVertices(object, cached.positions()!, object.morphTargetInfluences));
  addItem(search, { id: { object }, model: new Float64Array(world), box, draws });
}

/** Adds to a search those of a visible object's items whose boxes reach inside its planes. */
export function collectItems(
  search: SceneSearch,
  object: Mesh,
  cached: CachedGeometry,
  clipping: Clipping,
): void {
  const { isInstancedMesh, isBatchedMesh, isSkinnedMesh, isSprite } = object as unknown as KindFlags;
  if (isInstancedMesh) checkInstanceMatrix(object as InstancedMesh);
  else checkCount(object);
  const positions = cached.positions();
  const restBox = positions?.box();
  if (!positions || !restBox || object.count === 0) return;

  const { findStyle } = search;
  if (isInstancedMesh) return collectInstances(search, { object, cached, clipping, findStyle }, positions);
  if (isBatchedMesh) {
    return collectBatchedInstances(search, { object, cached, clipping, findStyle }, positions);
  }
  if (isSkinnedMesh) return collectSkinned(search, { object, cached, clipping, findStyle }, positions);

  const weights = object.morphTargetInfluences;
  const box = weights ? cached.poseBoxes(positions).morph(restBox, weights) : restBox;
  const world = isSprite
    ? buildSpriteMatrix(object as unknown as Sprite, search.camera!)
    : object.matrixWorld.elements;
  if (mayBeInside(search.planes, world, box)) {
    addPlain(search, { object, cached, clipping, findStyle }, world, box);
  }
}
