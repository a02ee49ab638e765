// Works out what is drawn of an object, from its groups and materials.
import type { Material, Mesh, ShaderMaterial } from 'three';
import type { Geometry } from '../../geometry/geometry.ts';
import type { Plane } from '../../math/types.ts';
import { findTopology } from '../geometry.ts';
import type { CachedGeometry } from './cached-geometry.ts';
import { addClipping, type Clipping, splitIntoConvexParts } from './clipping.ts';
import { countPrimitives, type DrawTopology, type ElementRange, type Submesh } from './submesh.ts';

// These are the values of three.js's `BackSide` and `DoubleSide`. `FrontSide` is 0.
const BACK_SIDE = 1;
const DOUBLE_SIDE = 2;

/** With a single material, three.js ignores the geometry's groups. */
const ONE_GROUP = [{ start: 0, count: Infinity, materialIndex: 0 }];

/** A submesh, posed, culled and clipped as one object has it. */
export interface Draw {
  submesh: Submesh;
  geometry: Geometry;
  clipPlanes: Plane[];
  /** The geometry's groups that were joined to make it, in order. Only a list's `firstPrimitive` is exact. */
  groups: { firstPrimitive: number; materialIndex?: number }[];
}

/** What a material does to the primitives that have it. Only triangles are culled. */
export interface DrawStyle {
  cullMode: GPUCullMode;
  clipping: Clipping;
}

/** Finds the style of one of an object's materials, or returns undefined to leave out what has that material. */
export type FindStyle = (object: Mesh, material: Material, inherited: Clipping) => DrawStyle | undefined;

/** An object that is to be searched, with what is kept for its geometry and the rules for its materials. */
export interface Drawable {
  object: Mesh;
  cached: CachedGeometry;
  /** The clipping that it inherits from its ancestors. */
  clipping: Clipping;
  findStyle: FindStyle;
}

/** All the groups of an object that have one style, wherever they lie. They are tested as one submesh. */
interface JoinedGroups extends DrawStyle {
  ranges: ElementRange[];
  groups: Draw['groups'];
  primitives: number;
}

function findDrawTopology({ object, cached }: Drawable): DrawTopology {
  if (cached.isWideLine) return 'line-list';
  if ('isSprite' in object) return 'triangle-list';
  if ('isLineLoop' in object) return 'line-loop';
  return findTopology(object);
}

/** Finds which faces of a material's triangles are culled. A mirror swaps front and back. */
export function findCullMode({ side }: Material, isMirrored: boolean): GPUCullMode {
  const isOneSided = side < DOUBLE_SIDE;
  if (!isOneSided) return 'none';
  if (side === BACK_SIDE) return isMirrored ? 'back' : 'front';
  return isMirrored ? 'front' : 'back';
}

/** Finds a material's style as three.js's renderers have it. */
export function findRenderedStyle(
  object: Mesh,
  material: Material,
  inherited: Clipping,
): DrawStyle | undefined {
  if (!material.visible) return undefined;
  const isMirrored = object.isMesh && object.matrixWorld.determinant() < 0;
  const { isShaderMaterial, clipping } = material as ShaderMaterial;
  const ignoresPlanes = isShaderMaterial && !clipping;
  return {
    cullMode: findCullMode(material, isMirrored),
    clipping: ignoresPlanes ? inherited : addClipping(inherited, material),
  };
}

/** Adds a group's range to those of its style. If it follows straight on from the last of them, that grows instead. */
function addGroup(
  joined: JoinedGroups,
  topology: DrawTopology,
  range: ElementRange,
  materialIndex?: number,
): void {
  joined.groups.push({ firstPrimitive: joined.primitives, materialIndex });
  joined.primitives += countPrimitives(topology, range);

  const last = joined.ranges.at(-1);
  const followsOn =
    topology === 'triangle-list' && last?.end === range.start && (last.end - last.start) % 3 === 0;
  if (followsOn) last.end = range.end;
  else joined.ranges.push(range);
}

/** Cuts an object's groups to a range of elements, and joins those that have the same style. */
function joinGroups(drawable: Drawable, topology: DrawTopology, limits: ElementRange): JoinedGroups[] {
  const { object, clipping: inherited, findStyle } = drawable;
  const hasGroups = Array.isArray(object.material);
  const materials = (hasGroups ? object.material : [object.material]) as (Material | undefined)[];

  const byStyle = new Map<string, JoinedGroups>();
  for (const { start, count, materialIndex } of hasGroups ? object.geometry.groups : ONE_GROUP) {
    const range = { start: Math.max(start, limits.start), end: Math.min(start + count, limits.end) };
    const material = materials[materialIndex!];
    const style = material && range.start < range.end && findStyle(object, material, inherited);
    if (!style) continue;

    const { clipping } = style;
    const cullMode = topology === 'triangle-list' ? style.cullMode : 'none';
    const key = clipping === inherited ? cullMode : `${cullMode} ${clipping.all} or ${clipping.any}`;
    if (!byStyle.has(key)) byStyle.set(key, { cullMode, clipping, ranges: [], groups: [], primitives: 0 });
    addGroup(byStyle.get(key)!, topology, range, materialIndex);
  }
  return [...byStyle.values()];
}

/**
 * Builds an object's draws. `vertices` are all of the object's, in its pose. `range` is by default the geometry's draw
 * range; a BatchedMesh has one for each of its geometries.
 */
export function buildDraws(
  drawable: Drawable,
  vertices: Geometry,
  range: ElementRange = drawable.cached.drawRange(vertices.positions.count!),
): Draw[] {
  const topology = findDrawTopology(drawable);
  const draws: Draw[] = [];
  for (const { ranges, groups, cullMode, clipping } of joinGroups(drawable, topology, range)) {
    const submesh = drawable.cached.submesh(topology, ranges);
    if (submesh.primitives === 0) continue;

    const geometry = submesh.buildGeometry(vertices, cullMode);
    for (const clipPlanes of splitIntoConvexParts(clipping)) {
      draws.push({ submesh, geometry, clipPlanes, groups });
    }
  }
  return draws;
}
