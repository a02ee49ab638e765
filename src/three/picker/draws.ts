// Works out what three.js's renderers draw of an object, from its groups and materials.
import type { InstancedBufferGeometry, Material, Mesh, ShaderMaterial } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Plane } from '../../math/types.ts';
import { findTopology } from '../geometry.ts';
import type { CachedGeometry } from './cache.ts';
import { addClipping, type Clipping, splitIntoConvexParts } from './clipping.ts';
import type { DrawTopology, Submesh } from './submesh.ts';

// These are the values of three.js's `BackSide` and `DoubleSide`. `FrontSide` is 0.
const BACK_SIDE = 1;
const DOUBLE_SIDE = 2;

/** A submesh, posed, culled and clipped as one object has it. */
export interface Draw {
  submesh: Submesh;
  geometry: Geometry;
  clipPlanes: Plane[];
  /** The geometry's groups that were joined to make it, in order. */
  groups: { start: number; materialIndex?: number }[];
}

/**
 * A range of a geometry's elements, as three.js gives one. An element is an index, or a vertex if there is no
 * index.
 */
interface ElementRange {
  start: number;
  count: number;
}

/** One or more neighbouring groups, whose elements from `start` up to `end` are culled and clipped alike. */
interface GroupRun {
  start: number;
  end: number;
  cullMode: GPUCullMode;
  clipping: Clipping;
  groups: Draw['groups'];
}

function findDrawTopology(object: Mesh, cached: CachedGeometry): DrawTopology {
  if (cached.isWideLine) return 'line-list';
  if ('isSprite' in object) return 'triangle-list';
  if ('isLineLoop' in object) return 'line-loop';
  return findTopology(object);
}

function findDrawRange({ source, isWideLine }: CachedGeometry, vertexCount: number): ElementRange {
  if (!isWideLine) return source.drawRange;
  // A wide line draws an instance for each segment.
  const segments = (source as InstancedBufferGeometry).instanceCount ?? Infinity;
  return { start: 0, count: Math.min(2 * segments, vertexCount) };
}

/** Finds which faces of an object's triangles are culled. A mirroring world matrix swaps front and back. */
function findCullMode({ side }: Material, isMirrored: boolean): GPUCullMode {
  const isOneSided = side < DOUBLE_SIDE;
  if (!isOneSided) return 'none';
  if (side === BACK_SIDE) return isMirrored ? 'back' : 'front';
  return isMirrored ? 'front' : 'back';
}

function findClipping(material: ShaderMaterial, inherited: Clipping): Clipping {
  const ignoresPlanes = material.isShaderMaterial && !material.clipping;
  return ignoresPlanes ? inherited : addClipping(inherited, material);
}

/** Whether a group of triangles follows straight on from a run, and differs from it only in its looks. */
function continuesRun(run: GroupRun, start: number, cullMode: GPUCullMode, clipping: Clipping): boolean {
  const endsOnTriangle = (run.end - run.start) % 3 === 0;
  return run.end === start && endsOnTriangle && run.cullMode === cullMode && run.clipping === clipping;
}

/**
 * Lists the visible groups of an object, cut to the elements from `first` up to `limit`, and joined where
 * they can be.
 */
function findGroupRuns(
  object: Mesh,
  topology: DrawTopology,
  inherited: Clipping,
  first: number,
  limit: number,
): GroupRun[] {
  const hasTriangles = topology === 'triangle-list';
  const isMirrored = object.isMesh && object.matrixWorld.determinant() < 0;

  // With a single material, three.js ignores the geometry's groups.
  const materials = [object.material].flat();
  const groups = Array.isArray(object.material)
    ? object.geometry.groups
    : [{ start: 0, count: Infinity, materialIndex: 0 }];

  const runs: GroupRun[] = [];
  for (const group of groups) {
    const { materialIndex } = group;
    const material = materials[materialIndex!] as ShaderMaterial | undefined;
    const start = Math.max(group.start, first);
    const end = Math.min(group.start + group.count, limit);
    const hasElements = start < end;
    if (!material?.visible || !hasElements) continue;

    const cullMode = hasTriangles ? findCullMode(material, isMirrored) : 'none';
    const clipping = findClipping(material, inherited);
    const previous = runs.at(-1);
    if (hasTriangles && previous && continuesRun(previous, start, cullMode, clipping)) {
      previous.end = end;
      previous.groups.push({ start, materialIndex });
    } else {
      runs.push({ start, end, cullMode, clipping, groups: [{ start, materialIndex }] });
    }
  }
  return runs;
}

/**
 * Builds an object's draws. `vertices` are all of the object's, in its pose. `range` is by default the geometry's draw
 * range; a BatchedMesh has one for each of its geometries.
 */
export function buildDraws(
  object: Mesh,
  cached: CachedGeometry,
  vertices: Geometry,
  inherited: Clipping,
  range: ElementRange = findDrawRange(cached, vertices.positions.count!),
): Draw[] {
  const topology = findDrawTopology(object, cached);
  const elementCount = (cached.index ?? vertices.positions).count!;
  const first = Math.max(range.start, 0);
  const limit = Math.min(range.start + range.count, elementCount);

  const draws: Draw[] = [];
  for (const run of findGroupRuns(object, topology, inherited, first, limit)) {
    const submesh = cached.submesh(topology, run.start, run.end);
    if (submesh.primitives === 0) continue;

    const geometry = submesh.buildGeometry(vertices, run.cullMode);
    for (const clipPlanes of splitIntoConvexParts(run.clipping)) {
      draws.push({ submesh, geometry, clipPlanes, groups: run.groups });
    }
  }
  return draws;
}
