// Knows which objects are better left to three.js's own `raycast`, and finds that method even where ours has replaced it.
import {
  InstancedMesh,
  type Intersection,
  Line,
  Mesh,
  Object3D,
  Points,
  type Raycaster,
  SkinnedMesh,
  Sprite,
} from 'three';
import { unsupported } from '../three/attributes.ts';
import type { KindFlags } from '../three/picker/items.ts';

type RaycastMethod = Object3D['raycast'];

/** These are read as this module loads, which is before anyone can put its `raycast` in their place. */
const ORIGINAL_METHODS: [flag: keyof KindFlags, method: RaycastMethod][] = [
  ['isSkinnedMesh', SkinnedMesh.prototype.raycast],
  ['isInstancedMesh', InstancedMesh.prototype.raycast],
  ['isMesh', Mesh.prototype.raycast],
  ['isLine', Line.prototype.raycast],
  ['isPoints', Points.prototype.raycast],
  ['isSprite', Sprite.prototype.raycast],
];

/** The objects that three.js makes for its own use have lower ids than this. */
const FIRST_LATER_ID = /* @__PURE__ */ new Object3D().id;

/** The methods by which three.js's `raycast` finds where a vertex is. */
const VERTEX_METHODS = [
  'getVertexPosition',
  'getVertexAttribute',
  'applyBoneTransform',
  'boneTransform',
  'getMatrixAt',
];

/** Mesh, SkinnedMesh and InstancedMesh are each the first class to have one of these. */
const INTRODUCED_METHODS = ['updateMorphTargets', 'normalizeSkinWeights', 'setMatrixAt'];

/** The objects whose inherited methods are running. Such a method may call ours again. */
const handedOver = /* @__PURE__ */ new Set<Object3D>();

/** Whether a prototype is that of Mesh, SkinnedMesh or InstancedMesh, in any copy of three.js. */
function isBuiltIn(prototype: object): boolean {
  const parent = Object.getPrototypeOf(prototype);
  return INTRODUCED_METHODS.some((name) => name in prototype && !(name in parent));
}

/** Whether a mesh, or a subclass that it belongs to, has its own idea of where its vertices are. */
function overridesVertices(mesh: Mesh): boolean {
  // Nearly every mesh ends here.
  const prototype = Object.getPrototypeOf(mesh);
  const isPlain =
    prototype === Mesh.prototype ||
    prototype === SkinnedMesh.prototype ||
    prototype === InstancedMesh.prototype;
  if (isPlain && mesh.getVertexPosition === prototype.getVertexPosition) return false;

  for (let owner: object = mesh; owner && !isBuiltIn(owner); owner = Object.getPrototypeOf(owner)) {
    if (VERTEX_METHODS.some((name) => Object.hasOwn(owner, name))) return true;
  }
  return false;
}

/**
 * Whether a mesh seems to be the private one through which a BatchedMesh casts at each of its instances. Its geometry is
 * another from call to call, so nothing could be kept for it.
 */
function standsInForBatch({ id, parent, geometry }: Mesh): boolean {
  const hasRange = geometry.drawRange.count !== Infinity && geometry.boundingBox !== null;
  return id < FIRST_LATER_ID && parent === null && hasRange;
}

/** Whether an object is a mesh whose triangles lie where its geometry, its pose and its matrices say. */
export function isOrdinaryMesh(object: Object3D): object is Mesh {
  const { isMesh, isBatchedMesh } = object as unknown as KindFlags;
  if (!isMesh || isBatchedMesh) return false;
  const mesh = object as Mesh;
  const { isInstancedBufferGeometry } = mesh.geometry as unknown as KindFlags;
  return !isInstancedBufferGeometry && !standsInForBatch(mesh) && !overridesVertices(mesh);
}

function endsWithinTriangle(start: number, end: number, elementCount: number): boolean {
  return start < end && end < elementCount && (end - start) % 3 !== 0;
}

/**
 * Whether three.js casts at other triangles than it draws, which the picker's parts would follow. It ignores a mesh's
 * `count` and the poses of instances, and it finishes a triangle that a range cuts short.
 */
export function isCastUnlikeDrawn(mesh: Mesh): boolean {
  const { morphAttributes, drawRange, groups, index, attributes } = mesh.geometry;
  const { isInstancedMesh, isSkinnedMesh } = mesh as unknown as KindFlags;
  if (isInstancedMesh && (isSkinnedMesh || morphAttributes.position?.length)) return true;
  if (!isInstancedMesh && mesh.count === 0) return true;

  const elementCount = (index ?? attributes.position)?.count;
  const first = Math.max(drawRange.start, 0);
  const limit = drawRange.start + drawRange.count;
  if (!Array.isArray(mesh.material)) return endsWithinTriangle(first, limit, elementCount);
  return groups.some(({ start, count }) =>
    endsWithinTriangle(Math.max(start, first), Math.min(start + count, limit), elementCount),
  );
}

function findOriginalMethod(object: Object3D): RaycastMethod | undefined {
  const kinds = object as unknown as KindFlags;
  if (kinds.isBatchedMesh) {
    unsupported(
      'raycast in place of the method of BatchedMesh',
      'Leave BatchedMesh.prototype.raycast as it is',
    );
  }
  return ORIGINAL_METHODS.find(([flag]) => kinds[flag])?.[1];
}

/** Casts with the method that an object would have if `ours` had not been installed. */
export function castWithThree(object: Object3D, raycaster: Raycaster, ours: RaycastMethod): Intersection[] {
  const hits: Intersection[] = [];
  const inherited: RaycastMethod = Object.getPrototypeOf(object).raycast;
  // If a subclass's own method has called ours, as that of its `super`, it must not run again.
  const isCalledAsSuper = object.raycast === inherited && !('isBatchedMesh' in object);
  if (inherited === ours || isCalledAsSuper || handedOver.has(object)) {
    findOriginalMethod(object)?.call(object, raycaster, hits);
    return hits;
  }

  handedOver.add(object);
  try {
    inherited.call(object, raycaster, hits);
  } finally {
    handedOver.delete(object);
  }
  return hits;
}

/** Keeps the nearest of the hits on a mesh, or on each of its instances. */
export function keepNearest(hits: Intersection[]): Intersection[] {
  const nearest = new Map<number | undefined, Intersection>();
  for (const hit of hits) {
    const bestDistance = nearest.get(hit.instanceId)?.distance ?? Infinity;
    if (hit.distance < bestDistance) nearest.set(hit.instanceId, hit);
  }
  return [...nearest.values()];
}
