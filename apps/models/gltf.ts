// Reads the geometry of a glTF or a GLB file, and its animation if that is wanted, through three.js's loader.
import { MeshBasicMaterial } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';
import { type GLTF, GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { type GltfFile, isGlb, listFileUris, openGltf } from './gltf-file.ts';
import type { GltfJson, GltfPrimitive } from './gltf-json.ts';
import { flattenScene, listSceneContents } from './gltf-scene.ts';
import { type LoadOptions, measureModel, type Model } from './model.ts';
import { buildMotion } from './motion.ts';

/** The modes below this one are points and lines. Those above it are strips and fans of triangles. */
const TRIANGLES_MODE = 4;

/** An error that starts with one of these verbs is ours. Any other came from three.js. */
const OUR_MESSAGE = /^(is|keeps|uses) /;

/**
 * three.js makes a mesh skinned for every node or for none, and gives a node's weights only to triangles. So each node
 * gets a mesh of its own, though their geometry is still shared.
 */
function separateMeshes({ nodes, meshes }: GltfJson): void {
  for (const node of nodes) {
    if (node.mesh === undefined) continue;
    const mesh = meshes[node.mesh];
    node.mesh = meshes.length;
    meshes.push({ ...mesh, weights: node.weights ?? mesh.weights });
  }
}

function canBeSkinned({ attributes, mode = TRIANGLES_MODE }: GltfPrimitive): boolean {
  return mode >= TRIANGLES_MODE && 'JOINTS_0' in attributes && 'WEIGHTS_0' in attributes;
}

/** Takes the skin off each node that three.js could not skin, and returns warnings about the skins. */
function dropUnusableSkins({ nodes, meshes }: GltfJson): string[] {
  const warnings = new Set<string>();
  for (const node of nodes) {
    if (node.mesh === undefined || node.skin === undefined) continue;
    const { primitives } = meshes[node.mesh];
    if (primitives.some(({ attributes }) => 'JOINTS_1' in attributes)) {
      warnings.add('has vertices with more than four joints (JOINTS_1). Only the first four move them');
    }
    if (!primitives.every(canBeSkinned)) {
      warnings.add('has a skin on points, on lines or on a mesh with no joints. That skin is left out');
      delete node.skin;
    }
  }
  return [...warnings];
}

/** Only geometry is wanted, so no material is built and no image is decoded or fetched. */
function loadWithThree({ json, loadBuffer }: GltfFile): Promise<GLTF> {
  const material = new MeshBasicMaterial();
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  loader.register((parser) => {
    parser.loadBuffer = loadBuffer;
    return { name: 'geometry only', loadMaterial: async () => material };
  });
  return loader.parseAsync(JSON.stringify(json), '');
}

async function buildModel(
  bytes: Uint8Array<ArrayBuffer>,
  { withMotion, openSibling }: LoadOptions,
): Promise<Model> {
  const file = openGltf(bytes, openSibling);
  separateMeshes(file.json);
  const warnings = dropUnusableSkins(file.json);
  const { scene, animations } = await loadWithThree(file);
  scene?.updateMatrixWorld(true);

  const contents = listSceneContents(scene);
  const model = { ...flattenScene(contents), warnings, namedFiles: listFileUris(file.json) };
  const hasPointsOrLines = contents.placedObjects.some(({ object }) => !object.isMesh);
  if (contents.indexCount > 0 && hasPointsOrLines) {
    warnings.push(
      'has points or lines beside its faces. Their vertices are kept, but only the faces are drawn',
    );
  }
  if (!withMotion || animations.length === 0 || contents.vertexCount === 0) return model;

  const motion = buildMotion({ ...contents, scene, clips: animations, origin: measureModel(model).center });
  if (!motion) warnings.push('has too many morph targets to play, and stands still');
  return { ...model, motion };
}

export async function readGltf(bytes: Uint8Array<ArrayBuffer>, options: LoadOptions): Promise<Model> {
  try {
    return await buildModel(bytes, options);
  } catch (error) {
    if (OUR_MESSAGE.test((error as Error).message)) throw error;
    throw new Error(
      'is damaged: it breaks a rule of glTF, and three.js cannot read it. The Khronos glTF Validator can say which',
      { cause: error },
    );
  }
}

export function readGlb(bytes: Uint8Array<ArrayBuffer>, options: LoadOptions): Promise<Model> {
  if (!isGlb(bytes)) throw new Error('is not a GLB file: it does not begin with "glTF"');
  return readGltf(bytes, options);
}
