import { type InstancedMesh, Matrix4, Mesh, MeshBasicMaterial, type Object3D, Vector3 } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { Model } from './model.ts';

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
  if (json.extensionsUsed?.includes('KHR_draco_mesh_compression'))
    throw new Error('uses Draco compression, which is not read. Export it without');
}

/** The node-to-world matrix of each copy of an object. */
function placementsOf(object: Object3D): Matrix4[] {
  const instanced = object as InstancedMesh;
  if (!instanced.isInstancedMesh) return [object.matrixWorld];
  return Array.from({ length: instanced.count }, (_, i) =>
    new Matrix4().fromArray(instanced.instanceMatrix.array, 16 * i).premultiply(object.matrixWorld),
  );
}

export async function readGlb(bytes: Uint8Array, checkCount: (vertices: number) => void): Promise<Model> {
  checkContainer(bytes);
  const material = new MeshBasicMaterial();
  // Only geometry is wanted, so no material is built and no image is decoded or fetched.
  const loader = new GLTFLoader()
    .setMeshoptDecoder(MeshoptDecoder)
    .register(() => ({ name: 'geometry only', loadMaterial: async () => material }));
  const { scene } = await loader.parseAsync(bytes.slice().buffer, '');
  scene?.updateMatrixWorld(true);
  const parts: { object: Mesh; matrix: Matrix4 }[] = [];
  scene?.traverse((object) => {
    if (!(object as Mesh).geometry?.attributes.position) return;
    for (const matrix of placementsOf(object)) parts.push({ object: object as Mesh, matrix });
  });

  const verticesOf = ({ geometry }: Mesh): number => geometry.attributes.position.count;
  const cornersOf = (object: Mesh): number =>
    object.isMesh ? 3 * Math.floor((object.geometry.index?.count ?? verticesOf(object)) / 3) : 0;
  const [vertices, corners] = [verticesOf, cornersOf].map((of) =>
    parts.reduce((sum, { object }) => sum + of(object), 0),
  );
  checkCount(Math.max(vertices, corners / 6));
  const model = { positions: new Float32Array(3 * vertices), indices: new Uint32Array(corners) };
  const v = new Vector3();
  let [base, at] = [0, 0];
  for (const { object, matrix } of parts) {
    const { attributes, index } = object.geometry;
    for (let i = 0; i < verticesOf(object); i++) {
      // A mesh knows its own skin and morph targets.
      if (object instanceof Mesh && !(object as InstancedMesh).isInstancedMesh)
        object.getVertexPosition(i, v);
      else v.fromBufferAttribute(attributes.position, i);
      v.applyMatrix4(matrix).toArray(model.positions, 3 * (base + i));
    }
    for (let i = 0; i < cornersOf(object); i++) model.indices[at++] = base + (index ? index.getX(i) : i);
    base += verticesOf(object);
  }
  return model;
}
