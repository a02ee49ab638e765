// Turns a scene's animation into one geometry that the engine can pose, and a list of poses. An object with no skin
// becomes a single joint, so that one skin moves everything.
import {
  type AnimationClip,
  AnimationMixer,
  type BufferAttribute,
  type InterleavedBufferAttribute,
  Matrix4,
  type Object3D,
  type SkinnedMesh,
  Vector3,
} from 'three';
import { type PlacedObject, type SceneContents, worldMatrix } from './gltf-scene.ts';
import type { Motion, MotionPose } from './model.ts';

export interface AnimatedScene extends SceneContents {
  scene: Object3D;
  clips: AnimationClip[];
  /** The poses move this point to the origin. */
  origin: number[];
}

/** This is one morph target of one object. It has no offsets if it changes only other attributes, such as normals. */
interface ObjectMorphTarget {
  firstVertex: number;
  offsets: BufferAttribute | InterleavedBufferAttribute | undefined;
}

const POSES_PER_SECOND = 60;
/** An animation of more than a minute is sampled more thinly. */
const MAX_POSES = 3600;
/** The poses may take this much memory, and the morph targets as much again. */
const BUDGET_BYTES = 2 ** 27;
const MATRIX_BYTES = 64;
const OFFSET_BYTES = 12;

/** Gives the matrices that take an object's vertices to the world, as the scene is posed at present. */
function jointMatrices(placed: PlacedObject): Matrix4[] {
  const { skeleton, bindMatrix, bindMatrixInverse, matrixWorld } = placed.object as SkinnedMesh;
  if (!skeleton) return [worldMatrix(placed)];
  return skeleton.bones.map((bone, joint) =>
    matrixWorld
      .clone()
      .multiply(bindMatrixInverse)
      .multiply(bone.matrixWorld)
      .multiply(skeleton.boneInverses[joint])
      .multiply(bindMatrix),
  );
}

/** Joins the objects' vertices into one geometry, in which each object's joints follow those of the last. */
function buildRestGeometry(contents: SceneContents): Pick<Motion, 'rest' | 'joints' | 'weights'> {
  const rest = new Float32Array(3 * contents.vertexCount);
  const joints = new Uint32Array(4 * contents.vertexCount);
  const weights = new Float32Array(4 * contents.vertexCount);
  let firstJoint = 0;
  for (const placed of contents.placedObjects) {
    const { position, skinIndex, skinWeight } = placed.object.geometry.attributes;
    const isSkinned = 'skeleton' in placed.object;
    for (let i = 0; i < position.count; i++) {
      const vertex = placed.firstVertex + i;
      for (let axis = 0; axis < 3; axis++) rest[3 * vertex + axis] = position.getComponent(i, axis);
      if (isSkinned) {
        for (let k = 0; k < 4; k++) {
          joints[4 * vertex + k] = firstJoint + skinIndex.getComponent(i, k);
          weights[4 * vertex + k] = skinWeight.getComponent(i, k);
        }
      } else {
        for (let k = 0; k < 4; k++) joints[4 * vertex + k] = firstJoint;
        weights[4 * vertex] = 1;
      }
    }
    firstJoint += jointMatrices(placed).length;
  }
  return { rest, joints, weights };
}

/**
 * Starts the clips, and returns the seconds that the longest lasts. Clips that move different things play together.
 * Of alternatives, such as a walk and a run, only the first does.
 */
function playClips(mixer: AnimationMixer, clips: AnimationClip[]): number {
  const playingTracks = new Set<string>();
  let seconds = 0;
  for (const clip of clips) {
    if (clip.tracks.some(({ name }) => playingTracks.has(name))) continue;
    for (const { name } of clip.tracks) playingTracks.add(name);
    mixer.clipAction(clip).play();
    seconds = Math.max(seconds, clip.duration);
  }
  return seconds;
}

/** Plays the animation through. Each pose has a weight for every morph target of every object. */
function samplePoses(animated: AnimatedScene): Pick<Motion, 'seconds' | 'poses'> {
  const { scene, clips, placedObjects, origin } = animated;
  const mixer = new AnimationMixer(scene);
  const seconds = playClips(mixer, clips);
  const toOrigin = new Matrix4().makeTranslation(new Vector3(...origin).negate());

  const jointCount = placedObjects.flatMap(jointMatrices).length;
  const posesInBudget = BUDGET_BYTES / MATRIX_BYTES / jointCount;
  const poseCount = Math.max(1, Math.floor(Math.min(POSES_PER_SECOND * seconds, posesInBudget, MAX_POSES)));

  const poses: MotionPose[] = [];
  for (let i = 0; i < poseCount; i++) {
    mixer.setTime((seconds * i) / poseCount);
    scene.updateMatrixWorld(true);
    const matrices = placedObjects.flatMap(jointMatrices);
    poses.push({
      skin: Float32Array.from(matrices.flatMap((matrix) => matrix.premultiply(toOrigin).elements)),
      morph: placedObjects.flatMap(({ object }) => object.morphTargetInfluences ?? []),
    });
  }
  return { seconds: seconds || 1, poses };
}

/** Lists the morph targets in the order of a sampled pose's weights. */
function listMorphTargets(placedObjects: PlacedObject[]): ObjectMorphTarget[] {
  return placedObjects.flatMap(({ object, firstVertex }) => {
    const influences = object.morphTargetInfluences ?? [];
    return influences.map((_, k) => ({
      firstVertex,
      offsets: object.geometry.morphAttributes.position?.[k],
    }));
  });
}

/**
 * Builds morph targets for the whole model, and rewrites the poses' weights to match. Targets whose weights are always
 * equal become one, and those that are never used go. It gives undefined if they would pass the budget.
 */
function mergeMorphTargets(contents: SceneContents, poses: MotionPose[]): Float32Array[] | undefined {
  const { placedObjects, vertexCount } = contents;
  const targetsByWeights = new Map<string, Float32Array>();
  const keptWeights: number[] = [];
  for (const [k, { firstVertex, offsets }] of listMorphTargets(placedObjects).entries()) {
    const weights = poses.map(({ morph }) => morph[k]);
    const isUsed = weights.some(Boolean);
    if (!offsets || !isUsed) continue;

    const key = weights.join();
    let target = targetsByWeights.get(key);
    if (!target) {
      target = new Float32Array(3 * vertexCount);
      targetsByWeights.set(key, target);
      keptWeights.push(k);
      if (OFFSET_BYTES * vertexCount * targetsByWeights.size > BUDGET_BYTES) return undefined;
    }
    for (let i = 0; i < offsets.count; i++) {
      for (let axis = 0; axis < 3; axis++) {
        target[3 * (firstVertex + i) + axis] += offsets.getComponent(i, axis);
      }
    }
  }
  for (const pose of poses) pose.morph = keptWeights.map((k) => pose.morph[k]);
  return [...targetsByWeights.values()];
}

/** Builds a scene's motion, or gives undefined if its morph targets would take too much memory. */
export function buildMotion(animated: AnimatedScene): Motion | undefined {
  const { rest, joints, weights } = buildRestGeometry(animated);
  const { seconds, poses } = samplePoses(animated);
  const targets = mergeMorphTargets(animated, poses);
  if (!targets) return undefined;
  return { rest, joints, weights, targets, seconds, poses };
}
