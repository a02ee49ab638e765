// Makes a range of mountains, finds its summits, and flies a camera round them.
import { ImprovedNoise } from 'three/addons/math/ImprovedNoise.js';
import * as THREE from 'three/webgpu';

/** Lengths are in kilometres. */
const RADIUS = 22;
const CELLS = 160;
/** A summit is the highest vertex within this distance. */
const ISOLATION = 2.4;
const LOWEST_SUMMIT = 1.5;
const SKY = '#33476b';

const noise = new ImprovedNoise();

/** Adds up ridges of four sizes. The land sinks to a plain at the rim. */
function findHeight(x: number, z: number): number {
  let height = 0;
  for (const size of [1, 0.45, 0.2, 0.09]) {
    const ridge = 1 - Math.abs(noise.noise(x / (7 * size), z / (7 * size), 3.4 + size));
    height += size * ridge ** 3;
  }
  const massif = 0.55 + 0.9 * noise.noise(x / 4.5, z / 4.5, 9.5);
  const inland = 1 - THREE.MathUtils.smoothstep(Math.hypot(x, z), 0.6 * RADIUS, RADIUS);
  return 2.4 * height * Math.max(massif, 0.1) * inland;
}

function findColour(height: number): THREE.Color {
  const { smoothstep } = THREE.MathUtils;
  return new THREE.Color('#2f6b57')
    .lerp(new THREE.Color('#77738a'), smoothstep(height, 0.5, 1.5))
    .lerp(new THREE.Color('#f4f7ff'), smoothstep(height, 1.8, 2.4));
}

const land = new THREE.PlaneGeometry(2 * RADIUS, 2 * RADIUS, CELLS, CELLS).rotateX(-Math.PI / 2);
const { position } = land.attributes;
const vertices: THREE.Vector3[] = [];
for (let i = 0; i < position.count; i++) {
  position.setY(i, findHeight(position.getX(i), position.getZ(i)));
  vertices.push(new THREE.Vector3().fromBufferAttribute(position, i));
}
const colours = vertices.flatMap(({ y }) => findColour(y).toArray());
land.setAttribute('color', new THREE.Float32BufferAttribute(colours, 3));
land.computeVertexNormals();

const highGround = vertices.filter(({ y }) => y > LOWEST_SUMMIT);

function isSummit({ x, y, z }: THREE.Vector3): boolean {
  return !highGround.some((other) => other.y > y && Math.hypot(other.x - x, other.z - z) < ISOLATION);
}

export const summits = highGround.filter(isSummit).sort((a, b) => a.y - b.y);
export const mesh = new THREE.Mesh(
  land,
  new THREE.MeshLambertMaterial({ vertexColors: true, flatShading: true }),
);

const sun = new THREE.DirectionalLight('#ffd9b0', 2.4);
sun.position.set(-3, 1.6, 1);
export const scene = new THREE.Scene().add(mesh, sun, new THREE.HemisphereLight('#a9c4ff', '#222', 0.9));
scene.background = new THREE.Color(SKY);
scene.fog = new THREE.Fog(SKY, 6, 34);

export const camera = new THREE.PerspectiveCamera(42, 1, 0.2, 60);

/** The camera stays inside the range, so that some summits are behind it. */
export function fly(seconds: number): void {
  const angle = seconds / 30;
  camera.position.set(13 * Math.sin(angle), 4.2, 13 * Math.cos(angle));
  camera.lookAt(0, 2.8, 0);
}
