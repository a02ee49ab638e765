// Boxes that bound a mesh in any pose, with no vertex moved: one round each morph target's offsets, and one round the
// vertices that each joint pulls on.
import type { BufferGeometry } from 'three';
import type { Box } from '../../math/types.ts';
import { decodeAttribute, readVersion, type ThreeAttribute } from '../attributes.ts';
import { Memo } from '../memo.ts';
import { checkWeights, readMorphTarget } from '../pose.ts';
import {
  addOffsets,
  cloneBox,
  createEmptyBox,
  growOnAxis,
  measureAttribute,
  type MutableBox,
} from './boxes.ts';
import type { TrackedPositions } from './vertices.ts';

/** The box round the vertices that have some weight on a joint. */
export interface JointBox {
  joint: number;
  box: Box;
}

/** The box round a morph target's offsets, and what it was measured from. As in layout.ts, a `Memo` is too slow. */
interface TargetBox {
  box: Box;
  target: ThreeAttribute;
  array: unknown;
  version: number;
  baseVersion: number;
}

const NO_OFFSETS: Box = { min: [0, 0, 0], max: [0, 0, 0] };

/** Measures the box of each joint that has any weight. It returns null if a weight is negative. */
function measureJoints(geometry: BufferGeometry, { source, drawn }: TrackedPositions): JointBox[] | null {
  checkWeights(geometry, drawn);
  const { skinIndex, skinWeight } = geometry.attributes;
  const influences = Math.min(skinWeight.itemSize, 4);
  const positions = decodeAttribute(source, 'position', drawn);
  const joints = decodeAttribute(skinIndex, 'skinIndex', drawn);
  const weights = decodeAttribute(skinWeight, 'skinWeight', drawn);

  const boxes = new Map<number, MutableBox>();
  for (let at = 0; at < positions.length; at += 4) {
    for (let k = 0; k < influences; k++) {
      if (weights[at + k] < 0) return null;
      if (weights[at + k] === 0) continue;
      const joint = joints[at + k];
      if (!boxes.has(joint)) boxes.set(joint, createEmptyBox());
      const box = boxes.get(joint)!;
      for (let axis = 0; axis < 3; axis++) growOnAxis(box, axis, positions[at + axis], positions[at + axis]);
    }
  }
  return Array.from(boxes, ([joint, box]) => ({ joint, box }));
}

export class PoseBoxes {
  readonly #geometry: BufferGeometry;
  readonly #positions: TrackedPositions;
  readonly #targets: (TargetBox | undefined)[] = [];
  readonly #joints = new Memo<JointBox[] | null>();

  constructor(geometry: BufferGeometry, positions: TrackedPositions) {
    this.#geometry = geometry;
    this.#positions = positions;
  }

  get targetCount(): number {
    return this.#geometry.morphAttributes.position?.length ?? 0;
  }

  /** Returns the box round the offsets of morph target `k`. It is the same object until they change. */
  target(k: number): Box {
    const geometry = this.#geometry;
    const { source, drawn } = this.#positions;
    const target = geometry.morphAttributes.position![k];
    const version = readVersion(target);
    // An absolute target's offsets are measured from the positions.
    const baseVersion = geometry.morphTargetsRelative ? -1 : readVersion(source);

    const last = this.#targets[k];
    const isSameTarget = last?.target === target && last.array === target.array;
    if (isSameTarget && last.version === version && last.baseVersion === baseVersion) return last.box;

    const box = measureAttribute(readMorphTarget(geometry, target, 'position', drawn)) ?? NO_OFFSETS;
    this.#targets[k] = { box, target, array: target.array, version, baseVersion };
    return box;
  }

  /** Returns a box that holds all that `box` does, once it has been morphed by these weights. */
  morph(box: Box, weights: number[] | undefined): Box {
    if (!weights) return box;
    const morphed = cloneBox(box);
    const { targetCount } = this;
    for (let k = 0; k < targetCount; k++) {
      if (weights[k]) addOffsets(morphed, this.target(k), weights[k]);
    }
    return morphed;
  }

  /**
   * Returns the joints' boxes, after a morph by these weights. A skinned vertex lies between the places where its
   * joints would each put it, so these bound the mesh. With a negative skin weight they would not, and it returns null.
   */
  joints(morphWeights: number[] | undefined): JointBox[] | null {
    const { skinIndex, skinWeight } = this.#geometry.attributes;
    const inputs = [
      readVersion(this.#positions.source),
      skinIndex,
      skinIndex.array,
      readVersion(skinIndex),
      skinWeight,
      skinWeight.array,
      readVersion(skinWeight),
    ];
    const atRest = this.#joints.get(inputs, () => measureJoints(this.#geometry, this.#positions));
    if (!atRest || !morphWeights?.some(Boolean)) return atRest;

    const offsets = this.morph(NO_OFFSETS, morphWeights);
    return atRest.map(({ joint, box }) => {
      const morphed = cloneBox(box);
      addOffsets(morphed, offsets, 1);
      return { joint, box: morphed };
    });
  }
}
