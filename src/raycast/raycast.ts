// Casts a Raycaster's ray at one object, with the picker's parts and by Raycaster's rules.
import {
  type BufferGeometry,
  type Intersection,
  type Material,
  type Mesh,
  type Object3D,
  Ray,
  type Raycaster,
  Vector2,
  Vector3,
} from 'three';
import type { Picked } from '../geometry/outputs.ts';
import { clamp } from '../math/clamp.ts';
import { ClipspaceError } from '../math/error.ts';
import { isAffine } from '../math/matrix.ts';
import { unsupported } from '../three/attributes.ts';
import { CachedGeometry } from '../three/picker/cached-geometry.ts';
import { UNCLIPPED } from '../three/picker/clipping.ts';
import { type Draw, type DrawStyle, findCullMode } from '../three/picker/draws.ts';
import { buildIntersection } from '../three/picker/intersection.ts';
import { collectItems } from '../three/picker/items.ts';
import type { SceneItem, SceneSearch } from '../three/picker/search.ts';
import { provideVector2 } from '../three/picker/vector2.ts';
import { castWithThree, isCastUnlikeDrawn, isOrdinaryMesh, keepNearest } from './fallback.ts';
import { findPicker } from './pickers.ts';
import { buildRayView, buildSegment, type RaySegment } from './ray-view.ts';

// In r150, only the method that ours replaces could hand out a Vector2.
provideVector2(Vector3, new Vector2());

/** The last row of a matrix that has been inverted may be out by this much. */
const AFFINE_TOLERANCE = 1e-14;

const geometries = /* @__PURE__ */ new WeakMap<BufferGeometry, CachedGeometry>();

/** One ray is cast at many objects in a row, so the last one's segment is kept. */
let last: { ray: Ray; near: number; far: number; segment: RaySegment } | undefined;

function findSegment(raycaster: Raycaster): RaySegment {
  const { ray, near, far } = raycaster;
  if (!last || !last.ray.equals(ray) || last.near !== near || last.far !== far) {
    last = { ray: new Ray().copy(ray), near, far, segment: buildSegment(raycaster) };
  }
  return last.segment;
}

function findCachedGeometry(geometry: BufferGeometry): CachedGeometry {
  let cached = geometries.get(geometry);
  if (!cached) {
    cached = new CachedGeometry(geometry);
    geometries.set(geometry, cached);
  }
  return cached;
}

/** Raycaster heeds only a material's side. */
function findStyle(_: Mesh, material: Material): DrawStyle {
  const isMirrored = false;
  return { cullMode: findCullMode(material, isMirrored), clipping: UNCLIPPED };
}

function findNearestHit(item: SceneItem, segment: RaySegment): Intersection | undefined {
  if (!isAffine(item.model, AFFINE_TOLERANCE)) {
    unsupported('a matrix with perspective', 'Use the raycast of three.js');
  }
  const rayView = buildRayView(segment, item);
  if (!rayView) return undefined;
  const { view, depths } = rayView;

  let nearest: { draw: Draw; picked: Required<Picked> } | undefined;
  for (const draw of item.draws) {
    const picked = findPicker(draw).pick(view, draw.geometry.cullMode!, depths);
    if (!picked) continue;
    if (!nearest || picked.window[2] < nearest.picked.window[2]) nearest = { draw, picked };
  }
  if (!nearest) return undefined;

  const hit = buildIntersection({ item, draw: nearest.draw, view }, nearest.picked, segment);
  // Rounding may have put it just outside.
  hit.distance = clamp(hit.distance, segment.near, segment.far);
  return hit;
}

/** Finds the nearest hit on a mesh, or on each of its instances. Returns undefined if it cannot take the mesh. */
function castAtMesh(mesh: Mesh, segment: RaySegment): Intersection[] | undefined {
  const hits: Intersection[] = [];
  if (segment.planes.length === 0 || mesh.material === undefined) return hits;

  try {
    const search: SceneSearch = { planes: segment.planes, findStyle, found: [] };
    collectItems(search, mesh, findCachedGeometry(mesh.geometry), UNCLIPPED);
    for (const item of search.found) {
      const hit = findNearestHit(item, segment);
      if (hit) hits.push(hit);
    }
    return hits;
  } catch (error) {
    if (error instanceof ClipspaceError) return undefined;
    throw error;
  }
}

function findHits(object: Object3D, raycaster: Raycaster): Intersection[] {
  if (!isOrdinaryMesh(object)) return castWithThree(object, raycaster, raycast);
  if (isCastUnlikeDrawn(object)) return keepNearest(castWithThree(object, raycaster, raycast));
  return castAtMesh(object, findSegment(raycaster)) ?? castWithThree(object, raycaster, raycast);
}

/**
 * A quicker `raycast` method for a three.js `Mesh`, `SkinnedMesh` or `InstancedMesh`. Assign it to an object or to one
 * of those prototypes, and `Raycaster` will call it. It gives the nearest hit on the object, or on each of its
 * instances, between `near` and `far`. Whatever it cannot take, it hands to three.js's own method.
 *
 * @param this - The object to test, which `Raycaster` calls the method on.
 * @param raycaster - The ray, in the world's coordinates, and its `near` and `far`. It needs no camera.
 * @param intersects - The list that the hits are appended to.
 * @example
 * ```ts
 * mesh.raycast = raycast;
 * ```
 */
export function raycast(this: Object3D, raycaster: Raycaster, intersects: Intersection[]): void {
  for (const hit of findHits(this, raycaster)) intersects.push(hit);
}
