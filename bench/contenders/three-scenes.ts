// three.js posing and culling, on the GPU and on the CPU.
import { transformCpu } from 'clipspace';
import { computeSkinning, Fn, instancedArray, instanceIndex } from 'three/tsl';
import * as THREE from 'three/webgpu';
import type { Gpu } from '../gpu.ts';
import type { Runner } from '../race.ts';
import { VIEW } from '../scene.ts';
import type { Skinned } from '../cases/animation.ts';

export function skinnedMeshOf({ positions, skin, indices }: Skinned): THREE.SkinnedMesh {
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.BufferAttribute(positions.data as Float32Array, 3))
    .setAttribute('skinIndex', new THREE.BufferAttribute(skin.joints.data as Uint16Array, 4))
    .setAttribute('skinWeight', new THREE.BufferAttribute(skin.weights.data as Float32Array, 4));
  if (indices) geometry.setIndex(new THREE.BufferAttribute(indices as Uint32Array, 1));
  const bones = Array.from({ length: skin.matrices.length / 16 }, () => new THREE.Bone());
  const mesh = new THREE.SkinnedMesh(geometry);
  mesh.bind(new THREE.Skeleton(bones));
  bones.forEach((bone, joint) => bone.matrixWorld.fromArray(skin.matrices, 16 * joint));
  mesh.skeleton.update();
  return mesh;
}

/** Posed positions must be ours, to within f32. */
function demandPosed(geometry: Skinned, got: Float32Array, stride: number): void {
  const { clip } = transformCpu(
    geometry,
    { projection: new THREE.Matrix4().elements, viewport: VIEW.viewport },
    { outputs: ['clip'] },
  );
  if (!clip.every((value, i) => i % 4 === 3 || Math.abs(value - got[stride * (i >> 2) + (i & 3)]) < 1e-4))
    throw new Error('Its pose is wrong.');
}

export async function computeSkin({ device }: Gpu, geometry: Skinned): Promise<Runner> {
  const count = geometry.skin.joints.data.length / 4;
  const renderer = await new THREE.WebGPURenderer({ device }).init();
  const [mesh, posed] = [skinnedMeshOf(geometry), instancedArray(count, 'vec3')];
  const kernel = Fn(
    () => void posed.element(instanceIndex).assign(computeSkinning(mesh) as unknown as THREE.Node<'vec3'>),
  )().compute(count);
  return {
    async run(repeats) {
      for (let i = 0; i < repeats; i++) renderer.compute(kernel);
      await device.queue.onSubmittedWorkDone();
    },
    check: async () =>
      demandPosed(geometry, new Float32Array(await renderer.getArrayBufferAsync(posed.value)), 4),
    dispose: () => renderer.dispose(),
  };
}

function poseOnCpu(mesh: THREE.SkinnedMesh, posed: Float32Array): void {
  const vertex = new THREE.Vector3();
  for (let i = 0; 3 * i < posed.length; i++) mesh.getVertexPosition(i, vertex).toArray(posed, 3 * i);
}

export function skinOnCpu(geometry: Skinned): Runner {
  const [mesh, posed] = [skinnedMeshOf(geometry), new Float32Array(geometry.positions.data.length)];
  return {
    run(repeats) {
      for (let i = 0; i < repeats; i++) poseOnCpu(mesh, posed);
    },
    check: () => demandPosed(geometry, posed, 3),
  };
}

/** Each instance's box is placed and tested, and the survivors' matrices are packed. */
export function cullBoxes(xyz: Float32Array, instances: Float32Array, toClip: Float64Array): Runner {
  const frustum = new THREE.Frustum().setFromProjectionMatrix(
    new THREE.Matrix4().fromArray(toClip),
    THREE.WebGPUCoordinateSystem,
  );
  const [own, box, matrix] = [new THREE.Box3().setFromArray(xyz), new THREE.Box3(), new THREE.Matrix4()];
  const [packed, numbers] = [new Float32Array(instances.length), new Uint32Array(instances.length / 16)];
  let count = 0;
  return {
    run(repeats) {
      for (let round = 0; round < repeats; round++) {
        count = 0;
        for (let i = 0; i < numbers.length; i++) {
          if (!frustum.intersectsBox(box.copy(own).applyMatrix4(matrix.fromArray(instances, 16 * i))))
            continue;
          matrix.toArray(packed, 16 * count);
          numbers[count++] = i;
        }
      }
    },
    check() {
      // Its boxes are square to the axes, and so it keeps a few more.
      const kept = new Set(numbers.subarray(0, count));
      const { visibleInstances } = transformCpu(
        { positions: { data: xyz, format: 'float32x3' }, instances },
        VIEW,
        { outputs: ['visibleInstances'] },
      );
      if (!visibleInstances.every((instance) => kept.has(instance)) || count > 1.1 * visibleInstances.length)
        throw new Error('Its cull is wrong.');
    },
  };
}
