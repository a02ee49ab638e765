// Builds a three.js scene with an object of each kind, and can paint any object or instance in it.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';

/** The picker selects whole objects, or single instances of an instanced mesh. */
export interface Selectable {
  object: THREE.Object3D;
  instanceId?: number;
}

export const scene = new THREE.Scene();
scene.background = new THREE.Color('#0d1117');
scene.add(new THREE.HemisphereLight('white', 'black', 1.5));
scene.add(new THREE.DirectionalLight('white', 1.5).translateZ(1));

function addToScene(object: THREE.Object3D, name: string, x: number, y: number): void {
  object.name = name;
  object.position.set(x, y, 0);
  scene.add(object);
}

function createSpiral(count: number, turns: number): THREE.BufferGeometry {
  const points = Array.from({ length: count }, (_, i) => {
    const radius = 0.1 + (0.5 * i) / count;
    const angle = (2 * Math.PI * turns * i) / count;
    const y = 0.7 - (1.4 * i) / count;
    return new THREE.Vector3().setFromCylindricalCoords(radius, angle, y);
  });
  return new THREE.BufferGeometry().setFromPoints(points);
}

function createMaterial(): THREE.Material {
  return new THREE.MeshStandardMaterial({ roughness: 0.5 });
}

const eel = await new GLTFLoader().loadAsync(new URL('../../apps/explorer/eel.glb', import.meta.url).href);
eel.scene.position.set(0, 0.35, 1);
eel.scene.scale.setScalar(3);
scene.add(eel.scene);
const mixer = new THREE.AnimationMixer(eel.scene);
mixer.clipAction(eel.animations[0]).play();

const knot = new THREE.Mesh(new THREE.TorusKnotGeometry(0.42, 0.14, 256, 32), createMaterial());
addToScene(knot, 'knot', -1.45, 1.55);

const crates = new THREE.InstancedMesh(new THREE.BoxGeometry(0.3, 0.3, 0.3), createMaterial(), 60);
for (let i = 0; i < crates.count; i++) {
  const column = i % 10;
  const row = Math.floor(i / 10);
  crates.setMatrixAt(i, new THREE.Matrix4().makeRotationY(i).setPosition(0.5 * column, 0, 0.5 - 0.6 * row));
}
addToScene(crates, 'crate', -2.1, -2);

const sprite = new THREE.Sprite(new THREE.SpriteMaterial({ rotation: Math.PI / 4 }));
sprite.scale.setScalar(0.6);
addToScene(sprite, 'sprite', -0.15, 1.6);

const line = new THREE.Line(createSpiral(400, 6));
addToScene(line, 'line', 0.9, 1.6);

const pointMaterial = new THREE.PointsMaterial({ size: 4, sizeAttenuation: false });
const points = new THREE.Points(createSpiral(120, 9.3), pointMaterial);
addToScene(points, 'points', 2.1, 1.6);

export const everything: Selectable[] = [];
for (let i = 0; i < crates.count; i++) everything.push({ object: crates, instanceId: i });
scene.traverse((object) => {
  if ('material' in object && object !== crates) everything.push({ object });
});

export function animate(seconds: number): void {
  mixer.setTime(seconds);
  knot.rotation.y = seconds / 3;
}

export function paint(selectables: Selectable[], colour: THREE.ColorRepresentation): void {
  for (const { object, instanceId } of selectables) {
    if (instanceId === undefined) {
      const { material } = object as THREE.Mesh<never, THREE.MeshBasicMaterial>;
      material.color.set(colour);
    } else {
      crates.setColorAt(instanceId, new THREE.Color(colour));
      crates.instanceColor!.needsUpdate = true;
    }
  }
}
