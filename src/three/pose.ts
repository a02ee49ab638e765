// Restates a three.js mesh's morph targets and skeleton in glTF's terms, which a `Geometry` takes.
import type { BufferGeometry, SkinnedMesh } from 'three';
import type { Attribute, Geometry } from '../geometry/geometry.ts';
import {
  cachedValue,
  decodeAttribute,
  readAttribute,
  type ThreeAttribute,
  unsupported,
  type VertexRange,
} from './attributes.ts';

/** The bytes of one 'float32x3' offset. */
const OFFSET_BYTES = 12;

/** A vertex's skin weights may sum to this much more or less than 1. */
const WEIGHT_TOLERANCE = 0.01;

function subtractBase(target: ThreeAttribute, base: ThreeAttribute, name: string): Float32Array {
  const all = { first: 0, count: base.count };
  const from = decodeAttribute(base, name, all);
  const to = decodeAttribute(target, `morph ${name}`, all);
  const offsets = new Float32Array(3 * base.count);
  for (let vertex = 0; vertex < base.count; vertex++) {
    for (let k = 0; k < 3; k++) offsets[3 * vertex + k] = to[4 * vertex + k] - from[4 * vertex + k];
  }
  return offsets;
}

/** Describes a morph target as offsets from the attribute `name`. An absolute target must be copied for that. */
export function readMorphTarget(
  geometry: BufferGeometry,
  target: ThreeAttribute,
  name: 'position' | 'normal',
  range: VertexRange,
): Attribute {
  if (geometry.morphTargetsRelative) return readAttribute(target, `morph ${name}`, 3, range);

  const base = geometry.attributes[name];
  return {
    data: cachedValue(geometry, [target, base], () => subtractBase(target, base, name)),
    format: 'float32x3',
    offset: OFFSET_BYTES * range.first,
    stride: OFFSET_BYTES,
    count: range.count,
  };
}

/** Builds a geometry's `morph`, or returns undefined if there are no targets or no influences. */
export function buildMorphInput(
  geometry: BufferGeometry,
  influences: number[] | undefined,
  range: VertexRange,
  options?: { withNormals: boolean },
): Geometry['morph'] {
  const { position: positionTargets = [], normal: normalTargets = [] } = geometry.morphAttributes;
  if (!influences || positionTargets.length === 0) return undefined;

  const targets = positionTargets.map((target, k) => {
    const positions = readMorphTarget(geometry, target, 'position', range);
    if (!options?.withNormals || !normalTargets[k]) return { positions };
    return { positions, normals: readMorphTarget(geometry, normalTargets[k], 'normal', range) };
  });
  const weights = positionTargets.map((_, k) => influences[k] ?? 0);
  return { targets, weights };
}

/** Lists the vertices whose weights do not sum to 1. */
function findUnnormalized(weights: ThreeAttribute): number[] {
  const values = decodeAttribute(weights, 'skinWeight', { first: 0, count: weights.count });
  const influences = Math.min(weights.itemSize, 4);
  const vertices: number[] = [];
  for (let vertex = 0; vertex < weights.count; vertex++) {
    let sum = 0;
    for (let k = 0; k < influences; k++) sum += values[4 * vertex + k];
    const isNormalized = Math.abs(sum - 1) <= WEIGHT_TOLERANCE;
    if (!isNormalized) vertices.push(vertex);
  }
  return vertices;
}

/** glTF's weights sum to 1. Where they do not, three.js's own shaders and CPU code disagree with each other. */
export function checkWeights(geometry: BufferGeometry, { first, count }: VertexRange): void {
  const weights = geometry.attributes.skinWeight;
  const unnormalized = cachedValue(geometry, [weights], () => findUnnormalized(weights));
  const culprit = unnormalized.find((vertex) => vertex >= first && vertex < first + count);
  if (culprit === undefined) return;
  unsupported(
    `skin weights that do not sum to 1, as at vertex ${culprit}`,
    'Call normalizeSkinWeights(), and set needsUpdate',
  );
}

/** Builds each joint's matrix: bindMatrixInverse × bone.matrixWorld × boneInverse × bindMatrix. */
function buildJointMatrices({ skeleton, bindMode, bindMatrix, matrixWorld }: SkinnedMesh): Float32Array {
  // three.js would not bring its own `bindMatrixInverse` up to date until it renders.
  const bindMatrixInverse = (bindMode === 'detached' ? bindMatrix : matrixWorld).clone().invert();
  const matrices = new Float32Array(16 * skeleton.bones.length);
  const product = bindMatrixInverse.clone();
  skeleton.bones.forEach((bone, joint) => {
    product.copy(bindMatrixInverse);
    if (bone) product.multiply(bone.matrixWorld);
    product.multiply(skeleton.boneInverses[joint]);
    product.multiply(bindMatrix);
    matrices.set(product.elements, 16 * joint);
  });
  return matrices;
}

/** Refuses a SkinnedMesh that lacks a part of its skin. */
export function checkSkin({ skeleton, geometry }: SkinnedMesh): void {
  const { skinIndex, skinWeight } = geometry.attributes;
  if (skeleton && skinIndex && skinWeight) return;
  unsupported('a SkinnedMesh without a skeleton, skinIndex and skinWeight', 'Add them, and call bind()');
}

/** Builds the `skin` of a mesh that has been checked, from the world matrices as they are. */
export function buildSkinInput(mesh: SkinnedMesh, range: VertexRange): Geometry['skin'] {
  const { skinIndex, skinWeight } = mesh.geometry.attributes;
  const matrices = buildJointMatrices(mesh);
  return {
    joints: readAttribute(skinIndex, 'skinIndex', 4, range),
    weights: readAttribute(skinWeight, 'skinWeight', 4, range),
    matrices,
  };
}
