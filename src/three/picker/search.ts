// A search of a scene, and the items that it finds. An item is what a call can return: an object, or one of its
// instances.
import type { Camera, Mesh, Object3D, SkinnedMesh } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Box, Mat4 } from '../../math/types.ts';
import { buildMorphInput, buildSkinInput } from '../pose.ts';
import type { Draw, FindStyle } from './draws.ts';
import type { TrackedPositions } from './vertices.ts';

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
  planes: ArrayLike<number>[];
  findStyle: FindStyle;
  /** Sprites face this. A search that meets no sprite needs none. */
  camera?: Camera;
  found: SceneItem[];
}

/** Whether a matrix takes every point to one place, which is the usual way to hide an instance. */
function isScaledToNothing(model: Mat4): boolean {
  // Entry 10 is the last of the upper 3 × 3.
  for (let i = 0; i <= 10; i++) {
    if (model[i] !== 0) return false;
  }
  return true;
}

/** Adds an item to what a search has found, unless it draws nothing. */
export function addItem(search: SceneSearch, item: SceneItem): void {
  if (item.draws.length === 0) return;
  // Points are still drawn when they are all in one place.
  const isPoints = item.draws[0].submesh.corners === 1;
  if (isPoints || !isScaledToNothing(item.model)) search.found.push(item);
}

/** Describes all of an object's vertices, with a copy of its present skin and of these morph weights. */
export function poseVertices(
  object: Mesh,
  { attribute }: TrackedPositions,
  weights: number[] | undefined,
): Geometry {
  const all = { first: 0, count: attribute.count! };
  return {
    positions: attribute,
    morph: weights?.some(Boolean) ? buildMorphInput(object.geometry, weights, all) : undefined,
    skin: 'isSkinnedMesh' in object ? buildSkinInput(object as SkinnedMesh, all) : undefined,
  };
}
