// Asks clipspace's picker and three.js's Raycaster about the same three.js scenes.
import { transformCpu } from 'clipspace';
import { createPicker, geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three/webgpu';
import type { Model } from '../../apps/models/model.ts';
import type { Runner } from '../race.ts';
import { buildSurface, HEIGHT, polarPixel, SCATTER_ANGLE, VIEW, WIDTH } from '../scene.ts';
import { buildPose, buildSkinnedGeometry } from '../skin.ts';
import { createSkinnedMesh, poseBones } from './three-scenes.ts';

/** Cursors stay within this many pixels of the middle of the screen. */
const CURSOR_RADIUS = 200;

/** The picker is left idle for this long, to build its index. */
const IDLE_MILLISECONDS = 2000;

const TRIANGLES_PER_BOX = 12;

/** Steps of these sizes along x, y and z, wrapped round, fill a unit cube evenly and in no pattern. */
const SCATTER_STEPS = [0.8192, 0.671, 0.5497];

export type SceneName = 'meshes' | 'still' | 'skinned';

interface PickerScene {
  root: THREE.Object3D;
  /** This is called before each pick, as part of the timed work. */
  animate?(frame: number): void;
}

type PickFunction = (
  camera: THREE.Camera,
  cursor: { x: number; y: number },
) => Promise<THREE.Intersection | null> | THREE.Intersection;

/** Returns the position of object `i`, in a cube of side 1.2 about the origin. */
function scatteredPosition(i: number): THREE.Vector3 {
  const coordinates = SCATTER_STEPS.map((step) => 1.2 * ((i * step) % 1) - 0.6);
  return new THREE.Vector3().fromArray(coordinates);
}

/** Cursor 0 is in the middle of the screen, and the others are scattered round it. */
function scatteredCursor(i: number): { x: number; y: number } {
  return polarPixel(i % CURSOR_RADIUS, SCATTER_ANGLE * i);
}

function createCamera(): THREE.Camera {
  const camera = new THREE.PerspectiveCamera(43, WIDTH / HEIGHT, 0.1, 100);
  camera.position.set(0, 0.8, 2);
  camera.lookAt(0, 0, 0);
  camera.updateMatrixWorld();
  return camera;
}

/** Builds a scene of small balls, which share no geometry. */
function buildBallScene(meshCount: number): PickerScene {
  const root = new THREE.Group();
  for (let i = 0; i < meshCount; i++) {
    const ball = new THREE.Mesh(new THREE.SphereGeometry(0.025, 16, 8));
    ball.position.copy(scatteredPosition(i));
    root.add(ball);
  }
  return { root };
}

function buildStillScene(model: Model, triangleCount: number): PickerScene {
  const { positions, indices } = buildSurface(model, triangleCount);
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute('position', new THREE.BufferAttribute(positions.data, 3));
  geometry.setIndex(new THREE.BufferAttribute(indices, 1));
  return { root: new THREE.Mesh(geometry) };
}

function buildSkinnedScene(model: Model, triangleCount: number): PickerScene {
  const geometry = buildSkinnedGeometry(model, model.positions.length / 3);
  const { indices } = buildSurface(model, triangleCount);
  const mesh = createSkinnedMesh({ ...geometry, indices });
  // Raycaster is at its best with a sphere that holds every pose, and so is never measured again.
  mesh.boundingSphere = new THREE.Sphere(new THREE.Vector3(), 2);
  const poses = [0.3, 0.4, 0.5].map(buildPose);
  return {
    root: mesh,
    animate: (frame) => poseBones(mesh.skeleton.bones, poses[frame % poses.length]),
  };
}

export function buildScene(name: SceneName, model: Model, size: number): PickerScene {
  switch (name) {
    case 'meshes':
      return buildBallScene(size);
    case 'still':
      return buildStillScene(model, size);
    case 'skinned':
      return buildSkinnedScene(model, size);
  }
}

function createRaycasterPick(root: THREE.Object3D): PickFunction {
  const raycaster = new THREE.Raycaster();
  const ndc = new THREE.Vector2();
  return (camera, { x, y }) => {
    ndc.set((2 * x) / WIDTH - 1, 1 - (2 * y) / HEIGHT);
    raycaster.setFromCamera(ndc, camera);
    return raycaster.intersectObject(root)[0];
  };
}

/** Times picks at scattered cursors. The last is at cursor 0, and must find what a new Raycaster finds there. */
function createHoverRunner({ root, animate }: PickerScene, pick: PickFunction): Runner {
  const camera = createCamera();
  root.updateMatrixWorld();
  let frame = 0;
  let hit: THREE.Intersection | null = null;
  return {
    async run(repeats) {
      for (let i = repeats - 1; i >= 0; i--) {
        animate?.(frame++);
        hit = await pick(camera, scatteredCursor(i));
      }
    },
    async check() {
      const referencePick = createRaycasterPick(root);
      const expected = (await referencePick(camera, scatteredCursor(0)))!;
      const isSameHit = hit?.object === expected.object && hit.faceIndex === expected.faceIndex;
      if (!isSameHit) throw new Error('It hit something else.');
    },
  };
}

export function hoverWithRaycaster(scene: PickerScene): Runner {
  return createHoverRunner(scene, createRaycasterPick(scene.root));
}

export async function hoverWithPicker(scene: PickerScene): Promise<Runner> {
  const picker = createPicker(scene.root);
  const runner = createHoverRunner(scene, (camera, cursor) => picker.pick(camera, VIEW.viewport, cursor));
  // The first pick starts any index, which is built while the page is idle.
  await runner.run(1);
  await new Promise((resolve) => setTimeout(resolve, IDLE_MILLISECONDS));
  return { ...runner, dispose: picker.destroy };
}

/** Lists the instances that have a triangle in the `touched` of `transformCpu`, in order. */
function findTouchedBoxes(
  boxes: THREE.InstancedMesh,
  camera: THREE.Camera,
  region: ArrayLike<number>,
): number[] {
  const geometry = { ...geometryOf(boxes), cullMode: 'back' } as const;
  const view = { ...viewOf(camera, boxes, VIEW.viewport), region };
  const { touched } = transformCpu(geometry, view, { outputs: ['touched'] });
  const instances = Array.from(touched, (triangle) => Math.floor(triangle / TRIANGLES_PER_BOX));
  return [...new Set(instances)];
}

/** Times `picker.select` among scattered instances of a box. */
export function selectBoxes(instanceCount: number, region: ArrayLike<number>): Runner {
  const boxes = new THREE.InstancedMesh(new THREE.BoxGeometry(0.01, 0.01, 0.01), undefined, instanceCount);
  for (let i = 0; i < instanceCount; i++) {
    boxes.setMatrixAt(i, new THREE.Matrix4().setPosition(scatteredPosition(i)));
  }
  const picker = createPicker(boxes);
  const camera = createCamera();
  let selection: { instanceId?: number }[] = [];
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) selection = await picker.select(camera, VIEW.viewport, region);
    },
    check() {
      const selected = selection.map(({ instanceId }) => instanceId);
      const expected = findTouchedBoxes(boxes, camera, region);
      if (selected.join() !== expected.join()) throw new Error('It selected something else.');
    },
    dispose: picker.destroy,
  };
}
