// node scripts/run.js eel: writes apps/explorer/eel.glb, the explorer's animated model. A skin swims, and a morph gulps.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as THREE from 'three';
import { GLTFExporter } from 'three/addons/exporters/GLTFExporter.js';
import { main, ROOT } from './lib/project.ts';

const [RINGS, SIDES, JOINTS, SECONDS] = [64, 20, 12, 2];

function bump(t: number, middle: number, width: number): number {
  return Math.exp(-(((t - middle) / width) ** 2));
}

/** `t` runs from the nose to the tail. A fin stands along the back and the belly, and one on each side of the head. */
function skinAt(t: number, angle: number): number[] {
  const girth = 0.07 * Math.sqrt(Math.sin(Math.PI * t ** 0.6) + 1e-9) * (1.15 - 0.85 * t);
  const [up, across] = [Math.cos(angle), Math.sin(angle)];
  const fin =
    up ** 40 * (0.045 * bump(t, 0.55, 0.25) * (1 + 0.12 * Math.cos(100 * t)) + 0.085 * bump(t, 0.95, 0.07));
  const paddle = across ** 40 * 0.07 * bump(t, 0.22, 0.035);
  return [t - 0.5 + paddle, up * (girth + fin) - 0.5 * paddle, across * (0.75 * girth + paddle)];
}

function eel(): { mesh: THREE.SkinnedMesh; clip: THREE.AnimationClip } {
  const places = Array.from({ length: (RINGS + 1) * SIDES }, (_, i) => [
    Math.floor(i / SIDES) / RINGS,
    (2 * Math.PI * i) / SIDES,
  ]);
  const attribute = (size: number, value: (t: number, angle: number) => number[]): THREE.BufferAttribute =>
    new THREE.Float32BufferAttribute(
      places.flatMap(([t, angle]) => value(t, angle)),
      size,
    );
  const along = (t: number): number => Math.min(t * (JOINTS - 1), JOINTS - 1.001);
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', attribute(3, skinAt))
    .setAttribute(
      'skinIndex',
      new THREE.Uint8BufferAttribute(
        places.flatMap(([t]) => [Math.floor(along(t)), Math.floor(along(t)) + 1, 0, 0]),
        4,
      ),
    )
    .setAttribute(
      'skinWeight',
      attribute(4, (t) => [1 - (along(t) % 1), along(t) % 1, 0, 0]),
    )
    .setIndex(
      places.slice(SIDES).flatMap((_, a) => {
        const b = a - (a % SIDES) + ((a + 1) % SIDES);
        return [a, b, a + SIDES, b, b + SIDES, a + SIDES];
      }),
    );
  geometry.morphTargetsRelative = true;
  geometry.morphAttributes.position = [
    attribute(3, (t, angle) =>
      [0, Math.cos(angle) - 0.6, Math.sin(angle)].map((value) => 0.025 * value * bump(t, 0.13, 0.06)),
    ),
  ];

  const bones = Array.from({ length: JOINTS }, (_, k) =>
    Object.assign(new THREE.Bone(), { name: `joint${k}` }).translateX(k ? 1 / (JOINTS - 1) : -0.5),
  );
  const mesh = Object.assign(new THREE.SkinnedMesh(geometry, new THREE.MeshStandardMaterial()), {
    name: 'eel',
  });
  bones.forEach((bone, k) => (bones[k - 1] ?? mesh).add(bone));
  mesh.updateMatrixWorld();
  mesh.bind(new THREE.Skeleton(bones));

  const times = Array.from({ length: 25 }, (_, i) => (SECONDS * i) / 24);
  const heading = (k: number, time: number): number =>
    k < 0 ? 0 : (0.3 + 0.05 * k) * Math.sin(0.7 * k - (2 * Math.PI * time) / SECONDS);
  const axis = new THREE.Vector3(0, 1, 0.7).normalize();
  const tracks = bones.map(
    ({ name }, k) =>
      new THREE.QuaternionKeyframeTrack(
        `${name}.quaternion`,
        times,
        times.flatMap((time) =>
          new THREE.Quaternion().setFromAxisAngle(axis, heading(k, time) - heading(k - 1, time)).toArray(),
        ),
      ),
  );
  const gulp = new THREE.NumberKeyframeTrack(
    'eel.morphTargetInfluences',
    times,
    times.map((time) => Math.sin((Math.PI * time) / SECONDS) ** 4),
  );
  return { mesh, clip: new THREE.AnimationClip('swim', SECONDS, [...tracks, gulp]) };
}

/** All that the exporter needs of what Node lacks. */
class BlobReader {
  result?: ArrayBuffer;
  onloadend?: () => void;

  async readAsArrayBuffer(blob: Blob): Promise<void> {
    this.result = await blob.arrayBuffer();
    this.onloadend?.();
  }
}

await main(async () => {
  Object.assign(globalThis, { FileReader: BlobReader });
  const { mesh, clip } = eel();
  const glb = await new GLTFExporter().parseAsync(mesh, { binary: true, animations: [clip] });
  await writeFile(join(ROOT, 'apps/explorer/eel.glb'), new Uint8Array(glb as ArrayBuffer));
});
