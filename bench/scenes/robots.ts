// Builds a crowd of rigged figures. Each has five skinned meshes on one skeleton of forty bones.
import * as THREE from 'three';
import { WIDTH } from '../scene.ts';
import { CAMERA, fixBounds, gridPosition, type HoverScene, type Pointer } from './stage.ts';

const BONES_PER_LIMB = 8;
const BONE_LENGTH = 0.1;
const LIMB_LENGTH = BONES_PER_LIMB * BONE_LENGTH;
const LIMB_RADIUS = 0.12;

const HIPS = 0;
const SHOULDERS = BONES_PER_LIMB - 1;

/** A limb is a chain of bones. It hangs from the bone numbered `parent`, and turns from it by `angle` radians. */
const LIMBS: { parent?: number; angle: number }[] = [
  { angle: 0 },
  { parent: SHOULDERS, angle: 2 },
  { parent: SHOULDERS, angle: -2 },
  { parent: HIPS, angle: 2.8 },
  { parent: HIPS, angle: -2.8 },
];

const ROBOT_SCALE = 0.1;
const ROBOT_SPACING = 0.2;

/** The cursor is this many pixels from the top of the screen, where it passes over every robot. */
const SKY_Y = 40;

interface Robot {
  root: THREE.Group;
  skeleton: THREE.Skeleton;
}

/** Creates the bones at rest, limb after limb. */
function createBones(): THREE.Bone[] {
  const bones: THREE.Bone[] = [];
  for (const { parent, angle } of LIMBS) {
    const first = new THREE.Bone();
    first.rotation.z = angle;
    if (parent !== undefined) bones[parent].add(first);
    bones.push(first);
    for (let i = 1; i < BONES_PER_LIMB; i++) {
      const bone = new THREE.Bone();
      bone.position.y = BONE_LENGTH;
      bones.at(-1)!.add(bone);
      bones.push(bone);
    }
  }
  bones[HIPS].updateMatrixWorld();
  return bones;
}

/** Creates a tube round a limb at rest. Each vertex follows the two bones that it lies between. */
function createLimbGeometry(bones: THREE.Bone[], firstBone: number): THREE.BufferGeometry {
  const tube = new THREE.CylinderGeometry(LIMB_RADIUS, LIMB_RADIUS, LIMB_LENGTH, 16, 2 * BONES_PER_LIMB);
  tube.translate(0, LIMB_LENGTH / 2, 0);
  const { position } = tube.attributes;
  const joints: number[] = [];
  const weights: number[] = [];
  for (let vertex = 0; vertex < position.count; vertex++) {
    const along = THREE.MathUtils.clamp(position.getY(vertex) / BONE_LENGTH, 0, BONES_PER_LIMB - 1);
    joints.push(firstBone + Math.floor(along), firstBone + Math.ceil(along), 0, 0);
    weights.push(1 - (along % 1), along % 1, 0, 0);
  }
  tube.setAttribute('skinIndex', new THREE.Uint16BufferAttribute(joints, 4));
  tube.setAttribute('skinWeight', new THREE.Float32BufferAttribute(weights, 4));
  return tube.applyMatrix4(bones[firstBone].matrixWorld);
}

/** Robots share their geometries, as clones of one model do. */
function createRobot(limbGeometries: THREE.BufferGeometry[]): Robot {
  const skeleton = new THREE.Skeleton(createBones());
  const root = new THREE.Group().add(skeleton.bones[HIPS]);
  for (const geometry of limbGeometries) {
    const limb = new THREE.SkinnedMesh(geometry);
    limb.bind(skeleton);
    // No vertex can be further from the hips than the trunk and an arm reach.
    fixBounds(limb, 2 * LIMB_LENGTH + LIMB_RADIUS);
    root.add(limb);
  }
  root.scale.setScalar(ROBOT_SCALE);
  return { root, skeleton };
}

/** Turns a robot, and bends it at every bone. */
function poseRobot({ root, skeleton }: Robot, phase: number): void {
  root.rotation.y = phase;
  for (const [i, bone] of skeleton.bones.entries()) bone.rotation.x = 0.2 * Math.sin(phase + i);
}

function pointAtSky(frame: number): Pointer {
  return { camera: CAMERA, cursor: { x: WIDTH / 2 + 200 * Math.sin(frame), y: SKY_Y } };
}

/** Builds robots in full view, in a new pose in each frame, with the cursor on the sky above them. */
export function buildRobots(count: number): HoverScene {
  const restBones = createBones();
  const limbGeometries = LIMBS.map((_, limb) => createLimbGeometry(restBones, BONES_PER_LIMB * limb));
  const robots = Array.from({ length: count }, () => createRobot(limbGeometries));
  for (const [i, { root }] of robots.entries()) root.position.copy(gridPosition(i, count, ROBOT_SPACING));
  return {
    root: new THREE.Group().add(...robots.map(({ root }) => root)),
    animate(frame) {
      for (const [i, robot] of robots.entries()) poseRobot(robot, i + 0.1 * frame);
    },
    point: pointAtSky,
  };
}
