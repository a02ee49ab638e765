// A scene's animation, as one geometry that the engine can pose and a list of poses.
import {
  type AnimationClip,
  AnimationMixer,
  Matrix4,
  type Mesh,
  type Object3D,
  type SkinnedMesh,
  Vector3,
} from 'three';
import type { Motion } from './model.ts';

/** A mesh, or one copy of an instanced one. */
export interface Part {
  object: Mesh;
  /** Before the object's own matrix. */
  placement: Matrix4;
  /** Its first vertex in the model. */
  first: number;
}

const POSES_PER_SECOND = 60;
/** For the poses, and again for the morph targets. */
const BUDGET_BYTES = 2 ** 27;

function jointsOf({ object, placement }: Part): Matrix4[] {
  const { skeleton, bindMatrix, bindMatrixInverse, matrixWorld } = object as SkinnedMesh;
  if (!skeleton) return [matrixWorld.clone().multiply(placement)];
  return skeleton.bones.map((bone, k) =>
    [bindMatrixInverse, bone.matrixWorld, skeleton.boneInverses[k], bindMatrix].reduce(
      (product, m) => product.multiply(m),
      matrixWorld.clone(),
    ),
  );
}

function sample(
  scene: Object3D,
  clips: AnimationClip[],
  parts: Part[],
  origin: number[],
): Pick<Motion, 'seconds' | 'poses'> {
  const mixer = new AnimationMixer(scene);
  // Clips that move different things play together. Of alternatives, such as a walk and a run, only the first does.
  const moved = new Set<string>();
  let seconds = 0;
  for (const clip of clips) {
    if (clip.tracks.some(({ name }) => moved.has(name))) continue;
    for (const { name } of clip.tracks) moved.add(name);
    mixer.clipAction(clip).play();
    seconds = Math.max(seconds, clip.duration);
  }
  const toOrigin = new Matrix4().makeTranslation(new Vector3(...origin).negate());
  const most = BUDGET_BYTES / 64 / parts.flatMap(jointsOf).length;
  const count = Math.max(1, Math.floor(Math.min(POSES_PER_SECOND * seconds, most, 3600)));
  const poses = Array.from({ length: count }, (_, i) => {
    mixer.setTime((seconds * i) / count);
    scene.updateMatrixWorld(true);
    return {
      skin: Float32Array.from(parts.flatMap(jointsOf).flatMap((m) => m.premultiply(toOrigin).elements)),
      morph: parts.flatMap(({ object }) => object.morphTargetInfluences ?? []),
    };
  });
  return { seconds: seconds || 1, poses };
}

/** The targets whose weights are always equal become one, and those that are never used go. */
function targetsOf(parts: Part[], poses: Motion['poses'], vertices: number): Float32Array[] | undefined {
  const sources = parts.flatMap(({ object, first }) =>
    (object.morphTargetInfluences ?? []).map((_, k) => ({
      first,
      offsets: object.geometry.morphAttributes.position?.[k],
    })),
  );
  const merged = new Map<string, { data: Float32Array; k: number }>();
  for (const [k, { first, offsets }] of sources.entries()) {
    const weights = poses.map(({ morph }) => morph[k]);
    if (!offsets || !weights.some(Boolean)) continue;
    const key = weights.join();
    if (!merged.has(key)) merged.set(key, { data: new Float32Array(3 * vertices), k });
    if (12 * vertices * merged.size > BUDGET_BYTES) return undefined;
    const { data } = merged.get(key)!;
    for (let i = 0; i < 3 * offsets.count; i++)
      data[3 * first + i] += offsets.getComponent(Math.floor(i / 3), i % 3);
  }
  for (const pose of poses) pose.morph = Array.from(merged.values(), ({ k }) => pose.morph[k]);
  return Array.from(merged.values(), ({ data }) => data);
}

/** Its poses are measured from `origin`. Undefined where its morph targets would take too much memory. */
export function motionOf(
  scene: Object3D,
  clips: AnimationClip[],
  parts: Part[],
  vertices: number,
  origin: number[],
): Motion | undefined {
  const [rest, joints, weights] = [
    new Float32Array(3 * vertices),
    new Uint32Array(4 * vertices),
    new Float32Array(4 * vertices),
  ];
  let firstJoint = 0;
  for (const part of parts) {
    const { position, skinIndex, skinWeight } = part.object.geometry.attributes;
    const skinned = 'skeleton' in part.object;
    for (let i = 0, at = part.first; i < position.count; i++, at++) {
      for (let k = 0; k < 4; k++) {
        if (k < 3) rest[3 * at + k] = position.getComponent(i, k);
        joints[4 * at + k] = firstJoint + (skinned ? skinIndex.getComponent(i, k) : 0);
        weights[4 * at + k] = skinned ? skinWeight.getComponent(i, k) : Number(k === 0);
      }
    }
    firstJoint += jointsOf(part).length;
  }
  const { seconds, poses } = sample(scene, clips, parts, origin);
  const targets = targetsOf(parts, poses, vertices);
  return targets && { rest, joints, weights, targets, seconds, poses };
}
