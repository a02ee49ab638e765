import { type InstancedMesh, Matrix4, Mesh, MeshBasicMaterial, type Object3D, Vector3 } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { type Document, isGlb, openGltf } from './gltf-file.ts';
import { checkCount } from './limits.ts';
import { measureModel, type Model, type ReadOptions } from './model.ts';
import { motionOf, type Part } from './motion.ts';

/**
 * three.js makes a mesh skinned for every node or for none, and gives a node's weights only to triangles. So each node
 * gets a mesh of its own, though their geometry is still shared. Gives the warnings.
 */
function separateMeshes({ nodes, meshes }: Document): string[] {
  const warnings = new Set<string>();
  for (const node of nodes) {
    if (node.mesh === undefined) continue;
    const mesh = meshes[node.mesh];
    node.mesh = meshes.push({ ...mesh, weights: node.weights ?? mesh.weights }) - 1;
    if (node.skin === undefined) continue;
    if (mesh.primitives.some(({ attributes }) => 'JOINTS_1' in attributes))
      warnings.add('has vertices with more than four joints (JOINTS_1). Only the first four move them');
    if (
      mesh.primitives.every(
        ({ attributes, mode = 4 }) => mode >= 4 && 'JOINTS_0' in attributes && 'WEIGHTS_0' in attributes,
      )
    )
      continue;
    warnings.add('has a skin on points, on lines or on a mesh with no joints. That skin is left out');
    delete node.skin;
  }
  return [...warnings];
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

/** Every part's vertices where the scene has them, and its triangles with their fronts anticlockwise. */
function flatten(parts: Part[], vertices: number, corners: number): Model {
  const model = { positions: new Float64Array(3 * vertices), indices: new Uint32Array(corners) };
  const v = new Vector3();
  let at = 0;
  for (const { object, placement, first } of parts) {
    const [{ index }, count] = [object.geometry, verticesOf(object)];
    const matrix = object.matrixWorld.clone().multiply(placement);
    // A mesh knows its own skin and morph targets, and points and lines are morphed as it is.
    const { getVertexPosition } = object.isMesh ? object : Mesh.prototype;
    for (let i = 0; i < count; i++)
      getVertexPosition
        .call(object, i, v)
        .applyMatrix4(matrix)
        .toArray(model.positions, 3 * (first + i));
    const turn = matrix.determinant() < 0 ? [0, 1, -1] : [0, 0, 0];
    for (let i = 0; i < cornersOf(object); i++) {
      const vertex = index ? index.getX(i + turn[i % 3]) : i + turn[i % 3];
      if (!(vertex < count))
        throw new Error(`is damaged: a face names a vertex beyond the ${count} that its mesh has`);
      model.indices[at++] = first + vertex;
    }
  }
  return model;
}

async function read(bytes: Uint8Array<ArrayBuffer>, { moving, beside }: ReadOptions): Promise<Model> {
  const [json, loadBuffer] = openGltf(bytes, beside);
  const [warnings, material] = [separateMeshes(json), new MeshBasicMaterial()];
  // Only geometry is wanted, so no material is built and no image is decoded or fetched.
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder).register((parser) => {
    parser.loadBuffer = loadBuffer;
    return { name: 'geometry only', loadMaterial: async () => material };
  });
  const { scene, animations } = await loader.parseAsync(JSON.stringify(json), '');
  scene?.updateMatrixWorld(true);
  const { parts, vertices, corners } = partsOf(scene);
  const model = { ...flatten(parts, vertices, corners), warnings };
  if (corners > 0 && parts.some(({ object }) => !object.isMesh))
    warnings.push(
      'has points or lines beside its faces. Their vertices are kept, but only the faces are drawn',
    );
  if (!moving || animations.length === 0 || vertices === 0) return model;
  const motion = motionOf(scene, animations, parts, vertices, measureModel(model).center);
  if (!motion) warnings.push('has too many morph targets to play, and stands still');
  return { ...model, motion };
}

export async function readGltf(bytes: Uint8Array<ArrayBuffer>, options: ReadOptions): Promise<Model> {
  try {
    return await read(bytes, options);
  } catch (error) {
    if (/^(is|keeps|uses) /.test((error as Error).message)) throw error;
    throw new Error(
      'is damaged: it breaks a rule of glTF, and three.js cannot read it. The Khronos glTF Validator can say which',
      { cause: error },
    );
  }
}

export function readGlb(bytes: Uint8Array<ArrayBuffer>, options: ReadOptions): Promise<Model> {
  if (!isGlb(bytes)) throw new Error('is not a GLB file: it does not begin with "glTF"');
  return readGltf(bytes, options);
}
