// The picker and three.js's Raycaster, each asked about the same scenes.
import { transformCpu } from 'clipspace';
import { createPicker, geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';
import type { Model } from '../../apps/models/model.ts';
import type { Runner } from '../race.ts';
import { HEIGHT, surfaceOf, VIEW, WIDTH } from '../scene.ts';
import { poseAt, skinned } from '../cases/animation.ts';
import { skinnedMeshOf } from './three-scenes.ts';

interface Scene {
  root: THREE.Object3D;
  /** What comes before each pick. */
  move?(frame: number): void;
}

/** Evenly through a cube, in no pattern. */
function placeOf(i: number): THREE.Vector3 {
  return new THREE.Vector3().fromArray([0.8192, 0.671, 0.5497].map((step) => 1.2 * ((i * step) % 1) - 0.6));
}

function cameraOf(): THREE.Camera {
  const camera = new THREE.PerspectiveCamera(43, WIDTH / HEIGHT, 0.1, 100);
  camera.position.set(0, 0.8, 2);
  camera.lookAt(0, 0, 0);
  camera.updateMatrixWorld();
  return camera;
}

export const SCENES = {
  /** Each has a geometry of its own. */
  meshes(_: Model, count: number): Scene {
    const root = new THREE.Group();
    for (let i = 0; i < count; i++) {
      const ball = new THREE.Mesh(new THREE.SphereGeometry(0.025, 16, 8));
      ball.position.copy(placeOf(i));
      root.add(ball);
    }
    return { root };
  },
  still(model: Model, count: number): Scene {
    const { positions, indices } = surfaceOf(model, count);
    const geometry = new THREE.BufferGeometry().setAttribute(
      'position',
      new THREE.BufferAttribute(positions.data, 3),
    );
    return { root: new THREE.Mesh(geometry.setIndex(new THREE.BufferAttribute(indices, 1))) };
  },
  skinned(model: Model, count: number): Scene {
    const root = skinnedMeshOf({
      ...skinned(model, model.positions.length / 3),
      indices: surfaceOf(model, count).indices,
    });
    // Raycaster is at its best with a sphere that holds every pose, and so is never measured again.
    root.boundingSphere = new THREE.Sphere(undefined, 2);
    const poses = [0.3, 0.4, 0.5].map(poseAt);
    const move = (frame: number): void =>
      root.skeleton.bones.forEach((bone, joint) =>
        bone.matrixWorld.fromArray(poses[frame % poses.length], 16 * joint),
      );
    return { root, move };
  },
};

type Pick = (
  camera: THREE.Camera,
  cursor: { x: number; y: number },
) => Promise<THREE.Intersection | null> | THREE.Intersection;

function raycasterOf(root: THREE.Object3D): Pick {
  const [raycaster, pointer] = [new THREE.Raycaster(), new THREE.Vector2()];
  return (camera, { x, y }) => {
    raycaster.setFromCamera(pointer.set((2 * x) / WIDTH - 1, 1 - (2 * y) / HEIGHT), camera);
    return raycaster.intersectObject(root)[0];
  };
}

/** Picks all about the middle of the screen. The last must be the one that a new Raycaster finds. */
function hovering({ root, move }: Scene, pick: Pick): Runner {
  const camera = cameraOf();
  root.updateMatrixWorld();
  const cursorAt = (i: number): { x: number; y: number } => ({
    x: WIDTH / 2 + (i % 200) * Math.cos(2.4 * i),
    y: HEIGHT / 2 + (i % 200) * Math.sin(2.4 * i),
  });
  let [frame, hit]: [number, THREE.Intersection | null] = [0, null];
  return {
    async run(repeats) {
      for (let i = repeats - 1; i >= 0; i--) {
        move?.(frame++);
        hit = await pick(camera, cursorAt(i));
      }
    },
    async check() {
      const wanted = await raycasterOf(root)(camera, cursorAt(0));
      if (hit?.object !== wanted!.object || hit.faceIndex !== wanted!.faceIndex)
        throw new Error('It hit something else.');
    },
  };
}

export function withRaycaster(scene: Scene): Runner {
  return hovering(scene, raycasterOf(scene.root));
}

export async function withPicker(scene: Scene): Promise<Runner> {
  const picker = createPicker(scene.root);
  const runner = hovering(scene, (camera, cursor) => picker.pick(camera, VIEW.viewport, cursor));
  // The first pick starts any index, which is built while the page is idle.
  await runner.run(1);
  await new Promise((resolve) => setTimeout(resolve, 2000));
  return { ...runner, dispose: picker.destroy };
}

/** Selects among so many instances of a box. They must be those that have a triangle in `touched`. */
export function selecting(count: number, region: ArrayLike<number>): Runner {
  const boxes = new THREE.InstancedMesh(new THREE.BoxGeometry(0.01, 0.01, 0.01), undefined, count);
  for (let i = 0; i < count; i++) boxes.setMatrixAt(i, new THREE.Matrix4().setPosition(placeOf(i)));
  const [picker, camera] = [createPicker(boxes), cameraOf()];
  let things: { instanceId?: number }[] = [];
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) things = await picker.select(camera, VIEW.viewport, region);
    },
    async check() {
      const view = { ...viewOf(camera, boxes, VIEW.viewport), region };
      const { touched } = transformCpu({ ...geometryOf(boxes), cullMode: 'back' }, view, {
        outputs: ['touched'],
      });
      if (
        String(things.map(({ instanceId }) => instanceId)) !==
        String([...new Set(touched.map((triangle) => triangle / 12))])
      )
        throw new Error('It selected something else.');
    },
    dispose: picker.destroy,
  };
}
