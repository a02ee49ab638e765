// Checks a way to hover against three.js's Raycaster, which gets a copy of the scene and measures its bounds afresh.
import * as THREE from 'three';
import { type HoverScene, pointAtMiddle, type Pointer, showFrame } from '../scenes/stage.ts';
import { type Hit, type HoverMethod, withRaycaster } from './hover-methods.ts';

/** The cursors of these frames lie at all distances from the middle of the screen. */
const CHECKED_FRAMES = [3, 41, 67, 89, 113, 139, 163, 191];
/** In these two frames, a skin is twisted far to either side of its first pose. */
const HEAVY_SCENE_FRAMES = [67, 89];

/** A hit's distance may differ from Raycaster's by this much, which allows for f32. */
const DISTANCE_TOLERANCE = 1e-4;

/** An answer says what a pick found, in terms that hold in any copy of the scene. */
export interface Answer {
  /** This names the object, the instance and the primitive. */
  target: string;
  distance: number;
}

const MISS: Answer = { target: 'nothing', distance: 0 };

function describeHit(root: THREE.Object3D, hit: Hit): Answer {
  if (!hit) return MISS;
  const objects: THREE.Object3D[] = [];
  root.traverse((object) => objects.push(object));
  const { object, instanceId, face, index, distance } = hit;
  const instance = instanceId === undefined ? '' : `, instance ${instanceId}`;
  // A tree renumbers the faces, so a face is named by its vertices.
  const primitive = face ? `face ${face.a} ${face.b} ${face.c}` : `segment ${index}`;
  return { target: `object ${objects.indexOf(object)}${instance}, ${primitive}`, distance };
}

/** A scene's own pointer may be meant to hit nothing, so one in the middle of the scene is always checked too. */
function listPointers({ point }: HoverScene, frame: number): Pointer[] {
  return point ? [point(frame), pointAtMiddle(frame)] : [pointAtMiddle(frame)];
}

async function collectAnswers(scene: HoverScene, method: HoverMethod): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (const frame of scene.isHeavy ? HEAVY_SCENE_FRAMES : CHECKED_FRAMES) {
    showFrame(scene, frame);
    for (const pointer of listPointers(scene, frame)) {
      answers.push(describeHit(scene.root, await method.pick(pointer)));
    }
  }
  return answers;
}

function forgetBounds(object: THREE.Object3D): void {
  const cleared = { boundingSphere: null, boundingBox: null };
  if ('boundingSphere' in object) Object.assign(object, cleared);
  if (object instanceof THREE.Mesh || object instanceof THREE.Line) Object.assign(object.geometry, cleared);
}

/** Finds the right answers. The scene's bounds are lost, so it must be no contender's. */
export async function findExpectedAnswers(scene: HoverScene): Promise<Answer[]> {
  const animate = (frame: number): void => {
    if (!scene.animate) return;
    scene.animate(frame);
    scene.root.traverse(forgetBounds);
  };
  const answers = await collectAnswers({ ...scene, animate }, withRaycaster(scene));
  if (answers.every((answer) => answer === MISS)) {
    throw new Error('No checked cursor is over anything, so a contender that never hits would pass.');
  }
  return answers;
}

/** Throws unless a method gives the expected answers, for misses as well as for hits. */
export async function checkAnswers(
  scene: HoverScene,
  method: HoverMethod,
  expected: Answer[],
): Promise<void> {
  const answers = await collectAnswers(scene, method);
  for (const [i, { target, distance }] of answers.entries()) {
    const right = expected[i];
    if (target !== right.target) throw new Error(`It hit ${target}, where Raycaster hits ${right.target}.`);
    if (!(Math.abs(distance - right.distance) < DISTANCE_TOLERANCE)) {
      throw new Error(
        `It hit ${target} at a distance of ${distance}, where Raycaster has ${right.distance}.`,
      );
    }
  }
}
