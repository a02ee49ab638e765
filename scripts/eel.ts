// node scripts/run.js eel: writes apps/explorer/eel.glb, the explorer's animated model. A skin makes it swim, and a
// morph makes it gulp. Throughout, `t` runs from 0 at the nose to 1 at the tail, and `angle` goes round the body.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as THREE from 'three';
import { GLTFExporter } from 'three/addons/exporters/GLTFExporter.js';
import { main, ROOT } from './lib/project.ts';

const RINGS = 64;
const SIDES = 20;
const JOINTS = 12;
const SECONDS = 2;
const FRAMES = 24;

/** A bell curve, whose height is 1 at `middle`. */
function bump(t: number, middle: number, width: number): number {
  return Math.exp(-(((t - middle) / width) ** 2));
}

/** A point of the surface. A fin stands along the back and the belly, and a paddle on each side of the head. */
function surfacePoint(t: number, angle: number): number[] {
  const girth = 0.07 * Math.sqrt(Math.sin(Math.PI * t ** 0.6) + 1e-9) * (1.15 - 0.85 * t);
  const up = Math.cos(angle);
  const across = Math.sin(angle);
  const backFin = 0.045 * bump(t, 0.55, 0.25) * (1 + 0.12 * Math.cos(100 * t));
  const tailFin = 0.085 * bump(t, 0.95, 0.07);
  const fin = up ** 40 * (backFin + tailFin);
  const paddle = across ** 40 * 0.07 * bump(t, 0.22, 0.035);
  return [t - 0.5 + paddle, up * (girth + fin) - 0.5 * paddle, across * (0.75 * girth + paddle)];
}

/** The morph target, which swells the throat. */
function gulpOffset(t: number, angle: number): number[] {
  const direction = [0, Math.cos(angle) - 0.6, Math.sin(angle)];
  return direction.map((value) => 0.025 * value * bump(t, 0.13, 0.06));
}

/** A place along the spine, counted in joints. It stops short of the last, so that there is always a next one. */
function alongSpine(t: number): number {
  return Math.min(t * (JOINTS - 1), JOINTS - 1.001);
}

function joints(t: number): number[] {
  const before = Math.floor(alongSpine(t));
  return [before, before + 1, 0, 0];
}

function jointWeights(t: number): number[] {
  const fraction = alongSpine(t) % 1;
  return [1 - fraction, fraction, 0, 0];
}

/** Evaluates an attribute at every vertex, ring by ring. */
function perVertex(attribute: (t: number, angle: number) => number[]): number[] {
  const values: number[] = [];
  for (let vertex = 0; vertex < (RINGS + 1) * SIDES; vertex++) {
    const t = Math.floor(vertex / SIDES) / RINGS;
    const angle = (2 * Math.PI * vertex) / SIDES;
    values.push(...attribute(t, angle));
  }
  return values;
}

/** Two triangles join each vertex and its neighbour to the next ring. */
function buildIndices(): number[] {
  const indices: number[] = [];
  for (let ring = 0; ring < RINGS; ring++) {
    for (let side = 0; side < SIDES; side++) {
      const a = ring * SIDES + side;
      const b = ring * SIDES + ((side + 1) % SIDES);
      indices.push(a, b, a + SIDES, b, b + SIDES, a + SIDES);
    }
  }
  return indices;
}

function buildMesh(): THREE.SkinnedMesh {
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.Float32BufferAttribute(perVertex(surfacePoint), 3))
    .setAttribute('skinIndex', new THREE.Uint8BufferAttribute(perVertex(joints), 4))
    .setAttribute('skinWeight', new THREE.Float32BufferAttribute(perVertex(jointWeights), 4))
    .setIndex(buildIndices());
  geometry.morphTargetsRelative = true;
  geometry.morphAttributes.position = [new THREE.Float32BufferAttribute(perVertex(gulpOffset), 3)];

  const mesh = new THREE.SkinnedMesh(geometry, new THREE.MeshStandardMaterial());
  mesh.name = 'eel';

  // The bones form a chain that starts at the nose.
  const bones: THREE.Bone[] = [];
  for (let joint = 0; joint < JOINTS; joint++) {
    const bone = new THREE.Bone();
    bone.name = `joint${joint}`;
    bone.translateX(joint === 0 ? -0.5 : 1 / (JOINTS - 1));
    const parent = bones.at(-1) ?? mesh;
    parent.add(bone);
    bones.push(bone);
  }
  mesh.updateMatrixWorld();
  mesh.bind(new THREE.Skeleton(bones));
  return mesh;
}

/** The direction of the spine at a joint, in radians: a wave that grows as it runs to the tail. */
function heading(joint: number, time: number): number {
  if (joint < 0) return 0;
  return (0.3 + 0.05 * joint) * Math.sin(0.7 * joint - (2 * Math.PI * time) / SECONDS);
}

function buildClip({ skeleton }: THREE.SkinnedMesh): THREE.AnimationClip {
  const times = Array.from({ length: FRAMES + 1 }, (_, frame) => (SECONDS * frame) / FRAMES);
  const axis = new THREE.Vector3(0, 1, 0.7).normalize();
  const swimming = skeleton.bones.map(({ name }, joint) => {
    const rotations = times.flatMap((time) => {
      const bend = heading(joint, time) - heading(joint - 1, time);
      return new THREE.Quaternion().setFromAxisAngle(axis, bend).toArray();
    });
    return new THREE.QuaternionKeyframeTrack(`${name}.quaternion`, times, rotations);
  });
  const weights = times.map((time) => Math.sin((Math.PI * time) / SECONDS) ** 4);
  const gulping = new THREE.NumberKeyframeTrack('eel.morphTargetInfluences', times, weights);
  return new THREE.AnimationClip('swim', SECONDS, [...swimming, gulping]);
}

/** Node has no FileReader. This is as much of one as the exporter uses. */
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
  const mesh = buildMesh();
  const glb = await new GLTFExporter().parseAsync(mesh, { binary: true, animations: [buildClip(mesh)] });
  await writeFile(join(ROOT, 'apps/explorer/eel.glb'), new Uint8Array(glb as ArrayBuffer));
});
