// What three.js's renderers draw of an object, by its groups and materials.
import type { InstancedBufferGeometry, Material, Mesh, ShaderMaterial } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Plane } from '../../math/types.ts';
import { MAX_PLANES } from '../../viewing/clip-code.ts';
import { unsupported, readVersion } from '../attributes.ts';
import { findTopology } from '../geometry.ts';
import type { CachedGeometry } from './cache.ts';
import type { Submesh, DrawTopology } from './submesh.ts';

/** What is kept is inside `all` of some planes of the world, and inside `any` of some others, if there are others. */
export type Clipping = Record<'all' | 'any', Plane[]>;

export const UNCLIPPED: Clipping = { all: [], any: [] };

/** Adds the planes of a material or a ClippingGroup. */
export function clippedBy(
  clipping: Clipping,
  { clippingPlanes, clipIntersection }: Pick<Material, 'clippingPlanes' | 'clipIntersection'>,
): Clipping {
  if (!clippingPlanes?.length) return clipping;
  const planes = clippingPlanes.map(({ normal, constant }): Plane => [
    normal.x,
    normal.y,
    normal.z,
    constant,
  ]);
  const key = clipIntersection ? 'any' : 'all';
  return { ...clipping, [key]: [...clipping[key], ...planes] };
}

/** A submesh, posed and culled as one object has it. */
export interface Draw {
  submesh: Submesh;
  geometry: Geometry;
  /** Of the positions, when it was made. */
  version: number;
  /** A view's clip planes keep a convex part, so `clipIntersection` takes a draw for each plane. */
  clipPlanes: Plane[];
  /** The groups that it was joined from. */
  groups: { start: number; materialIndex?: number }[];
}

/** By `material.side`: front, back or both. */
const CULL_MODES = ['back', 'front', 'none'] as const;

function kindOf(object: Mesh, { isWideLine }: CachedGeometry): DrawTopology {
  if (isWideLine) return 'line-list';
  return 'isSprite' in object ? 'triangle-list' : 'isLineLoop' in object ? 'line-loop' : findTopology(object);
}

/** The range that is drawn, of the index or else of the vertices. */
function rangeOf({ source, isWideLine }: CachedGeometry, vertices: number): { start: number; count: number } {
  if (!isWideLine) return source.drawRange;
  return {
    start: 0,
    count: Math.min(2 * ((source as InstancedBufferGeometry).instanceCount ?? Infinity), vertices),
  };
}

/** `vertices` are all of the object's, in its pose. A BatchedMesh has a `range` for each of its geometries. */
export function buildDraws(
  object: Mesh,
  cached: CachedGeometry,
  vertices: Geometry,
  inherited: Clipping,
  range: { start: number; count: number } = rangeOf(cached, vertices.positions.count!),
): Draw[] {
  const [{ source, isWideLine }, topology] = [cached, kindOf(object, cached)];
  const total = ((!isWideLine && source.index) || vertices.positions).count!;
  const isMirrored = object.isMesh && object.matrixWorld.determinant() < 0;
  const materials = [object.material].flat();
  const groups = Array.isArray(object.material)
    ? source.groups
    : [{ start: 0, count: Infinity, materialIndex: 0 }];

  const runs: {
    start: number;
    end: number;
    cullMode: GPUCullMode;
    clipping: Clipping;
    groups: Draw['groups'];
  }[] = [];
  for (const { start: from, count, materialIndex } of groups) {
    const material = materials[materialIndex!] as ShaderMaterial | undefined;
    const [start, end] = [
      Math.max(from, range.start, 0),
      Math.min(from + count, range.start + range.count, total),
    ];
    if (!material?.visible || !(start < end)) continue;
    const isCulled = topology === 'triangle-list' && material.side < 2;
    const cullMode = CULL_MODES[isCulled ? material.side ^ +!!isMirrored : 2];
    const clipping =
      material.isShaderMaterial && !material.clipping ? inherited : clippedBy(inherited, material);
    // Groups of triangles that follow one another and differ only in their looks are one submesh.
    const last = topology === 'triangle-list' ? runs.at(-1) : undefined;
    if (
      last?.end === start &&
      (start - last.start) % 3 === 0 &&
      last.cullMode === cullMode &&
      last.clipping === clipping
    )
      last.end = end;
    else runs.push({ start, end, cullMode, clipping, groups: [] });
    runs.at(-1)!.groups.push({ start, materialIndex });
  }
  return runs.flatMap(({ start, end, cullMode, clipping: { all, any }, groups }) => {
    const submesh = cached.submesh(topology, start, end);
    if (submesh.primitives === 0) return [];
    const geometry = submesh.buildGeometry(vertices, cullMode);
    const parts = any.length > 0 ? any.map((plane) => [...all, plane]) : [all];
    if (parts[0].length > MAX_PLANES)
      unsupported(`an object with ${parts[0].length} clipping planes`, `Use at most ${MAX_PLANES}`);
    return parts.map((clipPlanes) => ({
      submesh,
      geometry,
      version: readVersion(submesh.positions.source),
      clipPlanes,
      groups,
    }));
  });
}
