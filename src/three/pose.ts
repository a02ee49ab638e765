// A three.js mesh's morph targets and skeleton, in glTF's terms.
import type { BufferGeometry, SkinnedMesh } from 'three';
import type { Attribute, Geometry } from '../geometry/geometry.ts';
import {
  readAttribute,
  cachedValue,
  type VertexRange,
  type ThreeAttribute,
  unsupported,
} from './attributes.ts';

/** An absolute target is the one thing that must be copied: the engine takes offsets. */
function offsetsOf(target: ThreeAttribute, base: ThreeAttribute, [first, count]: VertexRange): Attribute {
  const data = cachedValue([target, base], () => {
    const offsets = new Float32Array(3 * base.count);
    for (let i = 0; i < base.count; i++)
      for (let k = 0; k < Math.min(base.itemSize, 3); k++)
        offsets[3 * i + k] = target.getComponent(i, k) - base.getComponent(i, k);
    return offsets;
  });
  return { data, format: 'float32x3', offset: 12 * first, stride: 12, count };
}

export function buildMorphInput(
  geometry: BufferGeometry,
  influences: number[] | undefined,
  range: VertexRange,
  withNormals: boolean,
): Geometry['morph'] {
  const { position = [], normal = [] } = geometry.morphAttributes;
  if (!influences || position.length === 0) return undefined;
  const target = (source: ThreeAttribute, name: string): Attribute =>
    geometry.morphTargetsRelative
      ? readAttribute(source, `morph ${name}`, 3, range)
      : offsetsOf(source, geometry.attributes[name], range);
  return {
    targets: position.map((source, k) => ({
      positions: target(source, 'position'),
      ...(withNormals && normal[k] && { normals: target(normal[k], 'normal') }),
    })),
    weights: position.map((_, k) => influences[k] ?? 0),
  };
}

/** glTF's weights sum to 1. Where they do not, three.js's own shaders and CPU code disagree with each other. */
function checkWeights(weights: ThreeAttribute, [first, count]: VertexRange): void {
  const odd = cachedValue([weights], () => {
    const found: number[] = [];
    for (let i = 0; i < weights.count; i++) {
      let sum = 0;
      for (let k = 0; k < weights.itemSize; k++) sum += weights.getComponent(i, k);
      if (!(Math.abs(sum - 1) <= 0.01)) found.push(i);
    }
    return found;
  }).find((vertex) => vertex >= first && vertex < first + count);
  if (odd !== undefined)
    unsupported(
      `skin weights that do not sum to 1, as at vertex ${odd}`,
      'Call normalizeSkinWeights(), and set needsUpdate',
    );
}

/** By the world matrices as they are. */
export function buildSkinInput(mesh: SkinnedMesh, range: VertexRange): Geometry['skin'] {
  const { skeleton, bindMatrix } = mesh;
  const { skinIndex, skinWeight } = mesh.geometry.attributes;
  if (!skeleton || !skinIndex || !skinWeight)
    unsupported('a SkinnedMesh without a skeleton, skinIndex and skinWeight', 'Add them, and call bind()');
  checkWeights(skinWeight, range);

  // This is `bindMatrixInverse`, which three.js would not bring up to date until it renders.
  const unbind = (mesh.bindMode === 'detached' ? bindMatrix : mesh.matrixWorld).clone().invert();
  const [matrices, product] = [new Float32Array(16 * skeleton.bones.length), unbind.clone()];
  skeleton.bones.forEach((bone, joint) => {
    product.copy(unbind);
    if (bone) product.multiply(bone.matrixWorld);
    matrices.set(product.multiply(skeleton.boneInverses[joint]).multiply(bindMatrix).elements, 16 * joint);
  });
  return {
    joints: readAttribute(skinIndex, 'skinIndex', 4, range),
    weights: readAttribute(skinWeight, 'skinWeight', 4, range),
    matrices,
  };
}
