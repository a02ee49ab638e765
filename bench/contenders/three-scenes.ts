// Skins a mesh and culls instances with three.js, on the GPU and on the CPU.
import { composite, identity, transformCpu } from 'clipspace';
import { computeSkinning, Fn, instancedArray, instanceIndex } from 'three/tsl';
import * as THREE from 'three/webgpu';
import type { SharedGpu } from '../gpu.ts';
import type { Runner } from '../race.ts';
import { VIEW, xyzGeometry } from '../scene.ts';
import type { SkinnedGeometry } from '../skin.ts';

/** A posed coordinate may differ from clipspace's by this much, which allows for f32. */
const POSE_TOLERANCE = 1e-4;

/** three.js tests boxes that are aligned with the axes, so it may keep this many times as many instances. */
const MAX_SURVIVOR_RATIO = 1.1;

/** Sets each bone's world matrix from `matrices`, which has 16 floats for each. */
export function poseBones(bones: THREE.Bone[], matrices: Float32Array): void {
  bones.forEach((bone, joint) => bone.matrixWorld.fromArray(matrices, 16 * joint));
}

export function createSkinnedMesh({ positions, skin, indices }: SkinnedGeometry): THREE.SkinnedMesh {
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.BufferAttribute(positions.data as Float32Array, 3))
    .setAttribute('skinIndex', new THREE.BufferAttribute(skin.joints.data as Uint16Array, 4))
    .setAttribute('skinWeight', new THREE.BufferAttribute(skin.weights.data as Float32Array, 4));
  if (indices) geometry.setIndex(new THREE.BufferAttribute(indices as Uint32Array, 1));
  const bones = Array.from({ length: skin.matrices.length / 16 }, () => new THREE.Bone());
  const mesh = new THREE.SkinnedMesh(geometry);
  mesh.bind(new THREE.Skeleton(bones));
  poseBones(bones, skin.matrices);
  mesh.skeleton.update();
  return mesh;
}

/** Throws unless `posed`, which has `stride` floats for each vertex, holds the positions that clipspace finds. */
function checkPose(geometry: SkinnedGeometry, posed: Float32Array, stride: number): void {
  const view = { projection: identity(), viewport: VIEW.viewport };
  const { clip } = transformCpu(geometry, view, { outputs: ['clip'] });
  for (let vertex = 0; vertex < clip.length / 4; vertex++) {
    for (let axis = 0; axis < 3; axis++) {
      const error = Math.abs(clip[4 * vertex + axis] - posed[stride * vertex + axis]);
      if (!(error < POSE_TOLERANCE)) throw new Error('Its pose is wrong.');
    }
  }
}

export async function skinOnGpu({ device }: SharedGpu, geometry: SkinnedGeometry): Promise<Runner> {
  const vertexCount = geometry.skin.joints.data.length / 4;
  const renderer = await new THREE.WebGPURenderer({ device }).init();
  const mesh = createSkinnedMesh(geometry);
  const posed = instancedArray(vertexCount, 'vec3');
  const skinVertex = Fn(() => {
    const position = computeSkinning(mesh) as unknown as THREE.Node<'vec3'>;
    posed.element(instanceIndex).assign(position);
  });
  const kernel = skinVertex().compute(vertexCount);
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) renderer.compute(kernel);
      await device.queue.onSubmittedWorkDone();
    },
    async check() {
      const bytes = await renderer.getArrayBufferAsync(posed.value);
      // In a storage buffer, each vec3 is padded to four floats.
      checkPose(geometry, new Float32Array(bytes), 4);
    },
    dispose: () => renderer.dispose(),
  };
}

function poseVertices(mesh: THREE.SkinnedMesh, posed: Float32Array): void {
  const vertex = new THREE.Vector3();
  for (let i = 0; 3 * i < posed.length; i++) {
    mesh.getVertexPosition(i, vertex).toArray(posed, 3 * i);
  }
}

export function skinOnCpu(geometry: SkinnedGeometry): Runner {
  const mesh = createSkinnedMesh(geometry);
  const posed = new Float32Array(geometry.positions.data.length);
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) poseVertices(mesh, posed);
    },
    check: () => checkPose(geometry, posed, 3),
  };
}

/** Throws unless `survivors` has every instance that clipspace finds visible, and not many more. */
function checkCull(xyz: Float32Array, instances: Float32Array, survivors: Uint32Array): void {
  const geometry = { ...xyzGeometry(xyz), instances };
  const { visibleInstances } = transformCpu(geometry, VIEW, { outputs: ['visibleInstances'] });
  const kept = new Set(survivors);
  const keptAll = visibleInstances.every((instance) => kept.has(instance));
  const keptTooMany = survivors.length > MAX_SURVIVOR_RATIO * visibleInstances.length;
  if (!keptAll || keptTooMany) throw new Error('Its cull is wrong.');
}

/** Tests each instance's box against the frustum, and packs the matrices and the numbers of the survivors. */
export function cullBoxes(xyz: Float32Array, instances: Float32Array): Runner {
  const toClip = new THREE.Matrix4().fromArray(composite(VIEW));
  const frustum = new THREE.Frustum().setFromProjectionMatrix(toClip, THREE.WebGPUCoordinateSystem);
  const modelBox = new THREE.Box3().setFromArray(xyz);
  const instanceBox = new THREE.Box3();
  const matrix = new THREE.Matrix4();
  const instanceCount = instances.length / 16;
  const survivorMatrices = new Float32Array(instances.length);
  const survivors = new Uint32Array(instanceCount);
  let survivorCount = 0;
  return {
    run(repeats) {
      for (let repeat = 0; repeat < repeats; repeat++) {
        survivorCount = 0;
        for (let i = 0; i < instanceCount; i++) {
          matrix.fromArray(instances, 16 * i);
          instanceBox.copy(modelBox).applyMatrix4(matrix);
          if (!frustum.intersectsBox(instanceBox)) continue;
          matrix.toArray(survivorMatrices, 16 * survivorCount);
          survivors[survivorCount++] = i;
        }
      }
    },
    check: () => checkCull(xyz, instances, survivors.subarray(0, survivorCount)),
  };
}
