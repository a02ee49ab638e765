import type { InstancedMesh, Mesh, Object3D, SkinnedMesh } from 'three';
import type { Geometry } from '../geometry/geometry.ts';
import { refuse } from '../math/error.ts';
import { readAttribute, type VertexRange, unsupported } from './attributes.ts';
import { buildMorphInput, buildSkinInput } from './pose.ts';
import { updateWorld } from './world.ts';

/** Kinds that look like one that is supported, but are drawn some other way. */
const REFUSED = {
  BatchedMesh: 'Pass its geometries to combine',
  LineLoop: 'Use a Line that repeats its first vertex',
  LineSegments2: 'Use a Line or LineSegments',
  Wireframe: 'Use LineSegments',
  Sprite: 'Use Points',
};

const TOPOLOGIES = {
  LineSegments: 'line-list',
  Line: 'line-strip',
  Points: 'point-list',
  Mesh: 'triangle-list',
} as const;

export function findTopology(object: Object3D): GPUPrimitiveTopology {
  const [, topology] = Object.entries(TOPOLOGIES).find(([kind]) => `is${kind}` in object) ?? [];
  return (
    topology ?? unsupported(`a ${object.type}, which has no geometry`, 'Pass each Mesh, Points or Line in it')
  );
}

function instancesOf({ instanceMatrix, count, morphTexture }: InstancedMesh): Float32Array {
  if (morphTexture) unsupported('an InstancedMesh with a morphTexture', 'Give each pose its own job');
  return instanceMatrix.array.subarray(0, 16 * count) as Float32Array;
}

/**
 * A Mesh, Points, Line, LineSegments, InstancedMesh or SkinnedMesh, in its present pose and in its own coordinates.
 * Its arrays are not copied. Without indices, vertices are numbered from the start of the draw range. Materials are
 * not read, so set `cullMode` yourself.
 */
export function geometryOf(object: Object3D): Geometry {
  if (!object?.isObject3D) refuse('object', object, 'a three.js Mesh, Points or Line');
  for (const [kind, remedy] of Object.entries(REFUSED))
    if (`is${kind}` in object) unsupported(`a ${kind}`, remedy);
  const topology = findTopology(object);
  const { geometry: source, morphTargetInfluences } = object as Mesh;
  const { attributes, index, drawRange } = source;
  if ('isInstancedBufferGeometry' in source)
    unsupported('an InstancedBufferGeometry', 'Use an InstancedMesh, or clipspace/capture');
  if (!attributes.position) unsupported('a geometry with no position attribute', 'Give it one');

  const total = (index ?? attributes.position).count;
  const start = Math.min(Math.max(drawRange.start, 0), total);
  const end = Math.max(Math.min(drawRange.start + drawRange.count, total), start);
  const range: VertexRange = index ? [0, attributes.position.count] : [start, end - start];
  const withNormals = attributes.normal?.count === attributes.position.count;

  const geometry: Geometry = {
    positions: readAttribute(attributes.position, 'position', 3, range),
    topology,
  };
  const morph = buildMorphInput(source, morphTargetInfluences, range, withNormals);
  if (withNormals) geometry.normals = readAttribute(attributes.normal, 'normal', 3, range);
  if (index) geometry.indices = index.array.subarray(start, end) as Uint16Array | Uint32Array;
  if (morph) geometry.morph = morph;
  if ('isSkinnedMesh' in object) {
    for (const part of [object, ...((object as SkinnedMesh).skeleton?.bones ?? [])])
      if (part) updateWorld(part);
    geometry.skin = buildSkinInput(object as SkinnedMesh, range);
  }
  if ('isInstancedMesh' in object) geometry.instances = instancesOf(object as InstancedMesh);
  return geometry;
}
