// Goes through a scene as a renderer does, with its rules for visibility, layers, levels of detail and ClippingGroups.
import type { Camera, LOD, Mesh, Object3D } from 'three';
import type { GeometryCache } from './cache.ts';
import { addClipping, type Clipping, type ClippingSource, UNCLIPPED } from './clipping.ts';
import { collectItems, type KindFlags } from './items.ts';
import type { SceneSearch } from './search.ts';

/** Lists an object as skipped if the error is a `ClipspaceError`, and throws any other error again. */
export type SkipObject = (object: Object3D, error: unknown) => void;

/** The clipping that an object inherits from its ancestors, or null if it or one of them is hidden. */
type Inherited = Clipping | null;

function isDrawable(object: Object3D): boolean | undefined {
  const kinds = object as unknown as KindFlags;
  return kinds.isMesh || kinds.isLine || kinds.isPoints || kinds.isSprite;
}

/** Finds what an object hands down to its visible children. */
function findHandedDown(object: Object3D, inherited: Inherited): Inherited {
  if (!inherited) return null;
  const group = object as unknown as ClippingSource & { isClippingGroup?: true; enabled: boolean };
  return group.isClippingGroup && group.enabled ? addClipping(inherited, group) : inherited;
}

/** Finds what an object inherits by climbing from it, since the root of a walk may have ancestors. */
function findInherited({ visible, parent }: Object3D): Inherited {
  if (!visible) return null;
  return parent ? findHandedDown(parent, findInherited(parent)) : UNCLIPPED;
}

/** Finds the level that the next render would make visible, or returns null if it would leave them as they are. */
function findActiveLevel(lod: LOD, camera: Camera & { zoom?: number }): Object3D | null {
  if (!lod.autoUpdate || lod.levels.length < 2 || !lod.layers.test(camera.layers)) return null;
  const eye = camera.position.clone().setFromMatrixPosition(camera.matrixWorld);
  const centre = lod.position.clone().setFromMatrixPosition(lod.matrixWorld);
  return lod.getObjectForDistance(eye.distanceTo(centre) / (camera.zoom ?? 1));
}

/** Whether the next render would show a child of an LOD, which may have children that are not levels. */
function isShownByLod(lod: LOD, activeLevel: Object3D, child: Object3D): boolean {
  const isLevel = lod.levels.some((level) => level.object === child);
  return isLevel ? child === activeLevel : child.visible;
}

/**
 * Adds to a search the items of `root` and of all that is under it. Hidden objects are visited too, so that the cache
 * keeps what it has of them.
 */
export function walkScene(root: Object3D, search: SceneSearch, cache: GeometryCache, skip: SkipObject): void {
  const camera = search.camera!;

  function visit(object: Object3D, inherited: Inherited): void {
    const { geometry, children } = object as Mesh;
    if (geometry && isDrawable(object)) {
      const cached = cache.get(geometry);
      try {
        if (inherited && object.layers.test(camera.layers)) {
          collectItems(search, object as Mesh, cached, inherited);
        }
      } catch (error) {
        skip(object, error);
      }
    }
    if (children.length === 0) return;

    const handedDown = findHandedDown(object, inherited);
    const activeLevel = 'isLOD' in object ? findActiveLevel(object as LOD, camera) : null;
    for (let i = 0; i < children.length; i++) {
      const child = children[i];
      const isVisible = activeLevel ? isShownByLod(object as LOD, activeLevel, child) : child.visible;
      visit(child, isVisible ? handedDown : null);
    }
  }

  visit(root, findInherited(root));
  cache.dropUnused();
}
