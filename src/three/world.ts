// Brings world matrices up to date between renders.
import type { Object3D } from 'three';

/**
 * Gives an object and its ancestors the world matrices that a render would, and returns whether its own may have
 * changed. `updateWorldMatrix` alone misses a fixed child of a parent that has moved. It also clears the flag by which
 * the next render would know to update that parent's other children, so this leaves the flag set.
 */
export function updateWorld(object: Object3D): boolean {
  const parentChanged = object.parent ? updateWorld(object.parent) : false;
  const changed = parentChanged || object.matrixAutoUpdate || object.matrixWorldNeedsUpdate;
  object.matrixWorldNeedsUpdate = changed;
  object.updateWorldMatrix(false, false);
  object.matrixWorldNeedsUpdate = changed;
  return changed;
}
