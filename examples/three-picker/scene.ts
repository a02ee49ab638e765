// Something of each kind, and a way to paint each object or instance.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';

export interface Thing {
  object: THREE.Object3D;
  instanceId?: number;
}

function named<T extends THREE.Object3D>(name: string, object: T, x: number, y: number): T {
  return Object.assign(object, { name }).translateX(x).translateY(y);
}

function spiral(count: number, turns: number): THREE.BufferGeometry {
  const places = Array.from({ length: count }, (_, i) =>
    new THREE.Vector3().setFromCylindricalCoords(
      0.1 + (0.5 * i) / count,
      (2 * Math.PI * turns * i) / count,
      0.7 - (1.4 * i) / count,
    ),
  );
  return new THREE.BufferGeometry().setFromPoints(places);
}

const material = (): THREE.Material => new THREE.MeshStandardMaterial({ roughness: 0.5 });

const gltf = await new GLTFLoader().loadAsync(new URL('../../apps/explorer/eel.glb', import.meta.url).href);
const mixer = new THREE.AnimationMixer(gltf.scene);
mixer.clipAction(gltf.animations[0]).play();
gltf.scene.translateY(0.1).translateZ(1).scale.setScalar(3.4);

const knot = named(
  'the knot',
  new THREE.Mesh(new THREE.TorusKnotGeometry(0.5, 0.16, 256, 32), material()),
  -2.9,
  1.3,
);
const crates = named(
  'crate',
  new THREE.InstancedMesh(new THREE.BoxGeometry(0.3, 0.3, 0.3), material(), 105),
  -3.5,
  -1.7,
);
for (let i = 0; i < crates.count; i++)
  crates.setMatrixAt(
    i,
    new THREE.Matrix4().makeRotationY(i).setPosition(0.5 * (i % 15), 0, 0.5 - 0.6 * Math.floor(i / 15)),
  );
const sprite = named(
  'the sprite',
  new THREE.Sprite(new THREE.SpriteMaterial({ rotation: Math.PI / 4 })),
  -0.8,
  1.7,
);
sprite.scale.setScalar(0.6);

export const scene = new THREE.Scene().add(
  gltf.scene,
  knot,
  crates,
  sprite,
  named('the line', new THREE.Line(spiral(400, 6)), 1, 1.6),
  named('the points', new THREE.Points(spiral(120, 9.3), new THREE.PointsMaterial({ size: 0.1 })), 3, 1.4),
  new THREE.HemisphereLight('white', 'black', 1.5),
  new THREE.DirectionalLight('white', 1.5).translateZ(1),
);
scene.background = new THREE.Color('#161b22');

export function animate(seconds: number): void {
  mixer.setTime(seconds);
  knot.rotation.y = seconds / 3;
}

export function paint(things: Thing[], color: THREE.ColorRepresentation): void {
  for (const { object, instanceId } of things) {
    if (instanceId === undefined)
      (object as THREE.Mesh<never, THREE.MeshBasicMaterial>).material.color.set(color);
    else crates.setColorAt(instanceId, new THREE.Color(color)).instanceColor!.needsUpdate = true;
  }
}

export const everything: Thing[] = Array.from({ length: crates.count }, (_, instanceId) => ({
  object: crates,
  instanceId,
}));
scene.traverse((object) => void ('material' in object && object !== crates && everything.push({ object })));
