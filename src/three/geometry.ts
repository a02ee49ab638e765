// Turns a three.js object into a `Geometry`.
import type { BufferGeometry, InstancedMesh, Mesh, Object3D, SkinnedMesh } from 'three';
import type { Geometry } from '../geometry/geometry.ts';
import { clamp } from '../math/clamp.ts';
import { refuse } from '../math/error.ts';
import { checkArray, hasArray, readAttribute, unsupported } from './attributes.ts';
import { buildMorphInput, buildSkinInput, checkSkin, checkWeights } from './pose.ts';
import { updateWorld } from './world.ts';

/** These kinds of object look like one that is supported, but are drawn some other way. Each has its remedy. */
const REFUSED_KINDS = {
  BatchedMesh: 'Pass its geometries to combine',
  LineLoop: 'Use a Line that repeats its first vertex',
  LineSegments2: 'Use a Line or LineSegments',
  Wireframe: 'Use LineSegments',
  Sprite: 'Use Points',
};

export function findTopology(object: Object3D): GPUPrimitiveTopology {
  // A LineSegments is also a Line, so it is tested first.
  if ('isLineSegments' in object) return 'line-list';
  if ('isLine' in object) return 'line-strip';
  if ('isPoints' in object) return 'point-list';
  if ('isMesh' in object) return 'triangle-list';
  return unsupported(`a ${object.type}, which has no geometry`, 'Pass each Mesh, Points or Line in it');
}

function checkKind(object: Object3D): void {
  if (!object?.isObject3D) refuse('object', object, 'a three.js Mesh, Points or Line');
  for (const [kind, remedy] of Object.entries(REFUSED_KINDS)) {
    if (`is${kind}` in object) unsupported(`a ${kind}`, remedy);
  }
}

/** Limits the draw range to the indices that exist, or to the vertices if there is no index. */
function clampDrawRange({ attributes, index, drawRange }: BufferGeometry): { start: number; end: number } {
  const total = (index ?? attributes.position).count;
  const start = clamp(drawRange.start, 0, total);
  const end = Math.max(Math.min(drawRange.start + drawRange.count, total), start);
  return { start, end };
}

function updateSkeleton(mesh: SkinnedMesh): void {
  updateWorld(mesh);
  for (const bone of mesh.skeleton.bones) {
    if (bone) updateWorld(bone);
  }
}

/** Refuses an InstancedMesh whose matrices are not in its `instanceMatrix`. */
export function checkInstanceMatrix(mesh: InstancedMesh): void {
  // An InstancedMesh2 has a count of 0 until it has been drawn.
  const hasInstances = mesh.count > 0 || 'isInstancedMesh2' in mesh;
  if (hasInstances && !mesh.instanceMatrix?.count) {
    unsupported(
      'instances that are kept outside instanceMatrix, as those of an InstancedMesh2 are',
      'Use its own raycast, or an InstancedMesh',
    );
  }
  checkArray(mesh.instanceMatrix, 'instanceMatrix');
}

function readInstances(mesh: InstancedMesh): Float32Array {
  const { instanceMatrix, count, morphTexture } = mesh;
  checkInstanceMatrix(mesh);
  if (morphTexture) unsupported('an InstancedMesh with a morphTexture', 'Give each pose its own job');
  return instanceMatrix.array.subarray(0, 16 * count) as Float32Array;
}

/**
 * Describes a three.js object in its present pose. Materials are not read, so set `cullMode` yourself.
 *
 * @param object - A Mesh, Points, Line, LineSegments, InstancedMesh or SkinnedMesh. Its children play no part.
 * @returns A geometry in the object's own coordinates, which reads its attributes in place. Without indices, vertices
 *   are numbered from the start of the draw range.
 * @example
 * ```ts
 * const { window } = transformCpu(geometryOf(mesh), viewOf(camera, mesh, { width: 800, height: 600 }));
 * ```
 */
export function geometryOf(object: Object3D): Geometry {
  checkKind(object);
  const topology = findTopology(object);
  const { geometry: source, morphTargetInfluences } = object as Mesh;
  if ('isInstancedBufferGeometry' in source) {
    unsupported('an InstancedBufferGeometry', 'Use an InstancedMesh, or clipspace/capture');
  }
  const { index } = source;
  const { position, normal } = source.attributes;
  if (!position) unsupported('a geometry with no position attribute', 'Give it one');
  if (index) checkArray(index, 'index');

  const { start, end } = clampDrawRange(source);
  const range = index ? { first: 0, count: position.count } : { first: start, count: end - start };
  const withNormals = normal?.count === position.count && hasArray(normal);

  const geometry: Geometry = { positions: readAttribute(position, 'position', 3, range), topology };
  const morph = buildMorphInput(source, morphTargetInfluences, range, { withNormals });
  if (withNormals) geometry.normals = readAttribute(normal, 'normal', 3, range);
  if (index) geometry.indices = index.array.subarray(start, end) as Uint16Array | Uint32Array;
  if (morph) geometry.morph = morph;
  if ('isSkinnedMesh' in object) {
    checkSkin(object as SkinnedMesh);
    checkWeights(source, range);
    updateSkeleton(object as SkinnedMesh);
    geometry.skin = buildSkinInput(object as SkinnedMesh, range);
  }
  if ('isInstancedMesh' in object) geometry.instances = readInstances(object as InstancedMesh);
  return geometry;
}
