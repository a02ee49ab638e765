// Runs the manual's samples on recording, in a page, on a three.js frame with a shadow.
import { createEngine } from 'clipspace';
import * as THREE from 'three/webgpu';

const SIZE = 64;
const newCanvas = () => Object.assign(document.createElement('canvas'), { width: SIZE, height: SIZE });

/** A square that faces the camera. It is named for its colour, which no light changes. */
function createSquare(name, size, position) {
  const material = new THREE.MeshLambertMaterial({ color: 'black', emissive: name, side: THREE.DoubleSide });
  const square = new THREE.Mesh(new THREE.PlaneGeometry(size, size), material);
  square.position.set(...position);
  return Object.assign(square, { name, castShadow: true, receiveShadow: true });
}

/** Names the square at each cursor by its colour. It must be called in the task that drew. */
function readNames(canvas, cursors) {
  const context = newCanvas().getContext('2d');
  context.drawImage(canvas, 0, 0);
  return cursors.map(({ x, y }) => {
    const [red, green, blue] = context.getImageData(Math.floor(x), Math.floor(y), 1, 1).data;
    return ['red', 'lime', 'blue'][[red, green, blue].findIndex((value) => value > 128)] ?? 'nothing';
  });
}

export async function run(folder) {
  const load = (name) => import(/* @vite-ignore */ `${folder}/${name}.ts`);
  const started = await load('device');
  const canvas = newCanvas();
  const renderer = await new THREE.WebGPURenderer({ canvas }).init();
  const { device } = renderer.backend;

  // The red square is the nearest, and is drawn neither first nor last. The light sees the squares elsewhere.
  const mesh = createSquare('red', 1, [0, 0, 1]);
  const light = new THREE.DirectionalLight().translateX(3).translateZ(4);
  const scene = new THREE.Scene();
  scene.add(createSquare('lime', 2, [1, 0, 0]), mesh, createSquare('blue', 5, [0, 0, -1]), light);
  const camera = new THREE.PerspectiveCamera(90, 1, 0.1, 100).translateZ(3);
  renderer.sortObjects = false;
  renderer.shadowMap.enabled = light.castShadow = true;
  // The shadow's draws then lie under the cursors too, and nearer than any other.
  light.shadow.mapSize.set(SIZE, SIZE);

  // The samples take these as given.
  const engine = await createEngine({ device });
  Object.assign(globalThis, { device, engine, renderer, scene, camera, mesh, recorder: started.recorder });
  const { draws, draw } = await load('tags');
  started.recorder.stop();
  Object.assign(globalThis, { draw });

  const cursors = [4.5, 16.5, 28.5, 36.5, 44.5, 60.5].map((x) => ({ x, y: 30.5 }));
  renderer.render(scene, camera);
  const drawn = readNames(canvas, cursors);
  const { pickObject } = await load('frame');
  const picked = [];
  for (const cursor of cursors) picked.push((await pickObject(draws, cursor))?.name ?? 'nothing');

  // A unit of x is 16 pixels at the red square's depth.
  const { pick } = await load('pick');
  const isPickedAt = async (meshX, cursorX) => {
    mesh.position.x = meshX;
    await new Promise(requestAnimationFrame);
    renderer.render(scene, camera);
    return (await pick({ x: cursorX, y: 30 })) !== null;
  };
  const atFirst = await isPickedAt(0, 32);
  const whereItWas = await isPickedAt(-1, 32);
  const whereItWent = await isPickedAt(-1, 16);
  const whenCulled = await isPickedAt(-50, 16);
  mesh.frustumCulled = false;
  const whenNeverCulled = await isPickedAt(-50, 16);

  const targets = new Set(draws.map(({ pass }) => pass.colors[0] ?? pass.depth)).size;
  return {
    targets,
    picked,
    drawn,
    isPicked: { atFirst, whereItWas, whereItWent, whenCulled, whenNeverCulled },
  };
}
