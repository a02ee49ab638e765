// Goes through a scene as a renderer does, with its rules for visibility, layers, levels of detail and ClippingGroups.
import type { Camera, LOD, Mesh, Object3D } from 'three';
import { fail } from '../../math/error.ts';
import { unsupported } from '../attributes.ts';
import type { GeometryCache } from './cache.ts';
import { addClipping, type Clipping, type ClippingSource, UNCLIPPED } from './clipping.ts';
import { collectItems, type KindFlags } from './items.ts';
import type { SceneSearch } from './search.ts';

/** Lists an object as skipped, because reading or testing it threw this error. */
export type SkipObject = (object: Object3D, error: unknown) => void;

/** What a picker walks through, and what it keeps from one walk to the next. */
export interface WalkedScene {
  root: Object3D;
  /** An object for which this returns false is left out, with all that is under it. */
  filter?: (object: Object3D) => boolean;
  cache: GeometryCache;
}

/** The clipping that an object inherits from its ancestors, or null if it or one of them is hidden or left out. */
type Inherited = Clipping | null;

function isDrawable(object: Object3D): boolean | undefined {
  const kinds = object as unknown as KindFlags;
  return kinds.isMesh || kinds.isLine || kinds.isPoints || kinds.isSprite;
}

/** Whether an object stands for an element of the page, as a label of `CSS2DRenderer` does. */
function isPageElement(object: Object3D): boolean | undefined {
  const kinds = object as unknown as KindFlags;
  return 'element' in object && (kinds.isCSS2DObject || kinds.isCSS3DObject);
}

/** Finds what an object hands down to its visible children. */
function findHandedDown(object: Object3D, inherited: Inherited): Inherited {
  if (!inherited) return null;
  const group = object as unknown as ClippingSource & { isClippingGroup?: true; enabled: boolean };
  return group.isClippingGroup && group.enabled ? addClipping(inherited, group) : inherited;
}

/** Finds what an object inherits by climbing from it, since the root of a walk may have ancestors. */
function findInherited({ parent }: Object3D): Inherited {
  if (!parent) return UNCLIPPED;
  return parent.visible ? findHandedDown(parent, findInherited(parent)) : null;
}

/** Finds whether the next render would show each level of an LOD, or returns undefined if it would change none. */
function findShownLevels(lod: LOD, camera: Camera & { zoom?: number }): Map<Object3D, boolean> | undefined {
  if (!lod.autoUpdate || lod.levels.length < 2 || !lod.layers.test(camera.layers)) return undefined;

  // three.js measures from the camera's position, even where the projection puts the eye elsewhere.
  const position = camera.position.clone().setFromMatrixPosition(camera.matrixWorld);
  const centre = lod.position.clone().setFromMatrixPosition(lod.matrixWorld);
  // A plain Camera has no zoom, and three.js then always shows the first level.
  const active =
    camera.zoom === undefined
      ? lod.levels[0].object
      : lod.getObjectForDistance(position.distanceTo(centre) / camera.zoom);
  return new Map(lod.levels.map(({ object }) => [object, object === active]));
}

/** Adds an object's own items to a search. Even if it is hidden, the cache is told that its geometry is in use. */
function collectObject(
  search: SceneSearch,
  object: Object3D,
  cache: GeometryCache,
  inherited: Inherited,
): void {
  const { layers } = search.camera!;
  if (!isDrawable(object)) {
    if (inherited && isPageElement(object) && object.layers.test(layers)) {
      unsupported('an element of the page', "Use the element's own pointer events");
    }
    return;
  }

  const mesh = object as Mesh;
  const cached = mesh.geometry && cache.get(mesh.geometry);
  if (!inherited || !object.layers.test(layers)) return;
  if (!cached) unsupported('an object that has no geometry', 'Give it one');
  if (!mesh.material) unsupported('an object that has no material', 'Give it one');
  collectItems(search, mesh, cached, inherited);
}

/**
 * Adds to a search the items of the root and of all that is under it. Objects that are hidden or left out are visited
 * too, so that the cache keeps what it has of them. For the same reason, an error from the filter is thrown only when
 * the walk has ended.
 */
export function walkScene({ root, filter, cache }: WalkedScene, search: SceneSearch, skip: SkipObject): void {
  let filterFailure: { error: unknown } | undefined;

  function passesFilter(object: Object3D): boolean {
    if (!filter) return true;
    if (filterFailure) return false;
    try {
      const answer: unknown = filter(object);
      if (answer instanceof Promise) {
        fail('invalid-argument', 'options.filter returned a promise. Pass a filter that answers at once.');
      }
      return Boolean(answer);
    } catch (error) {
      filterFailure = { error };
      return false;
    }
  }

  /** `isShownLevel` takes the place of `visible` for a level of an LOD. */
  function visit(object: Object3D, fromParent: Inherited, isShownLevel?: boolean): void {
    let inherited = fromParent && passesFilter(object) ? fromParent : null;
    try {
      const isVisible = isShownLevel ?? object.visible;
      if (!isVisible) inherited = null;
      collectObject(search, object, cache, inherited);
    } catch (error) {
      if (inherited) skip(object, error);
    }
    if (object.children.length > 0) visitChildren(object, inherited);
  }

  function visitChildren(parent: Object3D, inherited: Inherited): void {
    let handedDown = inherited;
    let shownLevels: Map<Object3D, boolean> | undefined;
    try {
      handedDown = findHandedDown(parent, inherited);
      if (inherited && 'isLOD' in parent) shownLevels = findShownLevels(parent as LOD, search.camera!);
    } catch (error) {
      skip(parent, error);
    }

    const { children } = parent;
    for (let i = 0; i < children.length; i++) visit(children[i], handedDown, shownLevels?.get(children[i]));
  }

  visit(root, findInherited(root));
  cache.dropUnused();
  if (filterFailure) throw filterFailure.error;
}
