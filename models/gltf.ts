import { type InstancedMesh, Matrix4, Mesh, MeshBasicMaterial, type Object3D, Vector3 } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { checkCount } from './limits.ts';
import { extentOf, type Model } from './model.ts';
import { motionOf, type Part } from './motion.ts';

/** Refuses what the loader would fetch from elsewhere, or could not read. */
function checkContainer(bytes: Uint8Array): void {
  if (new TextDecoder().decode(bytes.subarray(0, 4)) !== 'glTF')
    throw new Error('is not a GLB file: it does not begin with "glTF"');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < 20 || bytes.length < view.getUint32(8, true))
    throw new Error('is truncated: it is shorter than its header says');
  const json = JSON.parse(new TextDecoder().decode(bytes.subarray(20, 20 + view.getUint32(12, true))));
  if (json.buffers?.some(({ uri }: { uri?: string }) => uri && !uri.startsWith('data:'))) {
    throw new Error('keeps its geometry in another file. Export it as one GLB');
  }
  for (const { count, type } of json.accessors ?? []) checkCount(type === 'SCALAR' ? count / 12 : count);
  if (json.extensionsUsed?.includes('KHR_draco_mesh_compression'))
    throw new Error('uses Draco compression, which is not read. Export it without');
}

function verticesOf({ geometry }: Mesh): number {
  return geometry.attributes.position.count;
}

function cornersOf(object: Mesh): number {
  return object.isMesh ? 3 * Math.floor((object.geometry.index?.count ?? verticesOf(object)) / 3) : 0;
}

function partsOf(scene: Object3D | undefined): { parts: Part[]; vertices: number; corners: number } {
  const parts: Part[] = [];
  let [vertices, corners] = [0, 0];
  scene?.traverse((node) => {
    const object = node as InstancedMesh;
    if (!object.geometry?.attributes.position) return;
    for (let i = 0; i < (object.isInstancedMesh ? object.count : 1); i++) {
      const placement = object.isInstancedMesh
        ? new Matrix4().fromArray(object.instanceMatrix.array, 16 * i)
        : new Matrix4();
      parts.push({ object, placement, first: vertices });
      vertices += verticesOf(object);
      corners += cornersOf(object);
      checkCount(Math.max(vertices, corners / 6));
    }
  });
  return { parts, vertices, corners };
}

/** With `moving`, its animation is read too. */
export async function readGlb(bytes: Uint8Array<ArrayBuffer>, moving: boolean): Promise<Model> {
  checkContainer(bytes);
  const material = new MeshBasicMaterial();
  // Only geometry is wanted, so no material is built and no image is decoded or fetched.
  const loader = new GLTFLoader()
    .setMeshoptDecoder(MeshoptDecoder)
    .register(() => ({ name: 'geometry only', loadMaterial: async () => material }));
  const { scene, animations } = await loader.parseAsync(bytes.buffer, '');
  scene?.updateMatrixWorld(true);
  const { parts, vertices, corners } = partsOf(scene);
  const model = { positions: new Float64Array(3 * vertices), indices: new Uint32Array(corners) };
  const v = new Vector3();
  let at = 0;
  for (const { object, placement, first } of parts) {
    const { attributes, index } = object.geometry;
    const matrix = object.matrixWorld.clone().multiply(placement);
    for (let i = 0; i < verticesOf(object); i++) {
      // A mesh knows its own skin and morph targets.
      if (object instanceof Mesh) object.getVertexPosition(i, v);
      else v.fromBufferAttribute(attributes.position, i);
      v.applyMatrix4(matrix).toArray(model.positions, 3 * (first + i));
    }
    for (let i = 0; i < cornersOf(object); i++) model.indices[at++] = first + (index ? index.getX(i) : i);
  }
  if (!moving || animations.length === 0 || vertices === 0) return model;
  const motion = motionOf(scene, animations, parts, vertices, extentOf(model).center);
  return {
    ...model,
    motion,
    warnings: motion ? [] : ['has too many morph targets to play, and stands still'],
  };
}
