// Goes through a scene as a renderer does.
import type { Camera, LOD, Material, Mesh, Object3D } from 'three';
import type { GeometryCache } from './cache.ts';
import { clippedBy, type Clipping, UNCLIPPED } from './draws.ts';
import { collectItems, type SceneSearch } from './items.ts';

/** Lists an object as skipped, if the error is one of our own. */
export type SkipObject = (object: Object3D, error: unknown) => void;

/** What an object's children inherit: null where they are hidden. */
function clippingUnder(object: Object3D, above: Clipping | null, isVisible: boolean): Clipping | null {
  const group = object as unknown as Material & { isClippingGroup?: true; enabled: boolean };
  return !above || !isVisible
    ? null
    : group.isClippingGroup && group.enabled
      ? clippedBy(above, group)
      : above;
}

function clippingAbove({ parent }: Object3D): Clipping | null {
  return parent ? clippingUnder(parent, clippingAbove(parent), parent.visible) : UNCLIPPED;
}

/** The level that the next render would make visible, where it would choose one. */
function levelOf(lod: LOD, camera: Camera & { zoom?: number }): Object3D | null {
  if (!lod.autoUpdate || lod.levels.length < 2 || !lod.layers.test(camera.layers)) return null;
  const [from, to] = [camera, lod].map(({ position, matrixWorld }) =>
    position.clone().setFromMatrixPosition(matrixWorld),
  );
  return lod.getObjectForDistance(from.distanceTo(to) / (camera.zoom ?? 1));
}

/** Hidden objects are visited too, so that the cache keeps what it has of them. */
export function walk(root: Object3D, search: SceneSearch, cache: GeometryCache, skip: SkipObject): void {
  const { camera } = search;
  const visit = (object: Object3D, above: Clipping | null, isVisible: boolean): void => {
    const { geometry, children } = object as Mesh;
    if (geometry) {
      const kinds = object as unknown as Record<string, true>;
      const cached =
        (kinds.isMesh || kinds.isLine || kinds.isPoints || kinds.isSprite) && cache.get(geometry);
      try {
        if (cached && above && isVisible && object.layers.test(camera.layers))
          collectItems(search, object as Mesh, cached, above);
      } catch (error) {
        skip(object, error);
      }
    }
    if (children.length === 0) return;
    const clipping = clippingUnder(object, above, isVisible);
    const level = 'isLOD' in object ? levelOf(object as LOD, camera) : null;
    for (let i = 0; i < children.length; i++) {
      const child = children[i];
      const isLevel = level && (object as LOD).levels.some((each) => each.object === child);
      visit(child, clipping, isLevel ? child === level : child.visible);
    }
  };
  visit(root, clippingAbove(root), root.visible);
  cache.sweep();
}
