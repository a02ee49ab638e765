// Makes the geometry that the page shows from a model, and finds single vertices and primitives in it.
import {
  type Attribute,
  type Geometry,
  identity,
  type Mat4,
  multiply,
  rotation,
  scaling,
  translation,
} from 'clipspace';
import { copyOffset } from '../models/copies.ts';
import { type ModelExtent, type Motion, positionAttribute } from '../models/model.ts';
import type { ExplorerModel } from './model-worker.ts';
import { settings } from './settings.ts';

type InstancedGeometry = Geometry & { instances: Float32Array | Float64Array };

/** A scene is some copies of one model. Each copy is an instance of the geometry. */
export interface ExplorerScene {
  model: ExplorerModel;
  copies: number;
  geometry: InstancedGeometry;
}

/** Stands a model up, and scales it to one unit. */
function uprightAndUnit({ size }: ModelExtent): Mat4 {
  const upright = settings.upAxis === 'z' ? rotation([1, 0, 0], -Math.PI / 2) : identity();
  return multiply(upright, scaling([1 / size, 1 / size, 1 / size]));
}

/** Takes a model from its file's coordinates to WC, where it is upright, centred and one unit across. */
export function placement(extent: ModelExtent): Mat4 {
  const [x, y, z] = extent.center;
  return multiply(uprightAndUnit(extent), translation([-x, -y, -z]));
}

function buildInstances(
  { positions, motion, extent }: ExplorerModel,
  copies: number,
): Float32Array | Float64Array {
  // A motion's poses have centred the model already, and its positions are f32.
  const toWorld = motion ? uprightAndUnit(extent) : placement(extent);
  const InstanceArray = !motion && positions instanceof Float64Array ? Float64Array : Float32Array;
  const instances = new InstanceArray(16 * copies);
  for (let copy = 0; copy < copies; copy++) {
    instances.set(multiply(translation(copyOffset(copy)), toWorld), 16 * copy);
  }
  return instances;
}

/** Gives a geometry the skin and the morph targets of a motion, in its first pose. */
function addMotion(geometry: Geometry, { rest, joints, weights, targets, poses }: Motion): void {
  geometry.positions = positionAttribute(rest);
  geometry.skin = {
    joints: { data: joints, format: 'uint32x4' },
    weights: { data: weights, format: 'float32x4' },
    matrices: poses[0].skin,
  };
  if (targets.length === 0) return;
  geometry.morph = {
    targets: targets.map((offsets) => ({ positions: positionAttribute(offsets) })),
    weights: poses[0].morph,
  };
}

export function buildScene(model: ExplorerModel, copies: number): ExplorerScene {
  const geometry: InstancedGeometry = {
    positions: positionAttribute(model.positions),
    normals: positionAttribute(model.normals),
    instances: buildInstances(model, copies),
    cullMode: settings.cullsBackFaces ? 'back' : 'none',
  };
  if (model.indices.length > 0) {
    geometry.indices = model.indices;
    geometry.topology = 'triangle-list';
  }
  if (model.motion) addMotion(geometry, model.motion);
  return { model, copies, geometry };
}

/** Gives the geometry of a moving scene its pose at a time. The animation loops. */
export function poseScene({ model, geometry }: ExplorerScene, seconds: number): void {
  if (!model.motion) return;
  const { poses } = model.motion;
  const loops = seconds / model.motion.seconds;
  const pose = poses[Math.floor(loops * poses.length) % poses.length];
  geometry.skin!.matrices = pose.skin;
  if (geometry.morph) geometry.morph.weights = pose.morph;
}

export function hasFaces({ model }: ExplorerScene): boolean {
  return model.indices.length > 0;
}

export function vertexCount({ model, copies }: ExplorerScene): number {
  return (copies * model.positions.length) / 3;
}

/** Narrows a packed attribute to one vertex. */
function sliceAttribute({ data, format }: Attribute, vertex: number): Attribute {
  // A format ends in its count of components, as "float32x3" does.
  const components = Number(format.at(-1));
  const start = components * vertex;
  return { data: (data as Float32Array).subarray(start, start + components), format };
}

/** Makes a geometry of one output vertex of a scene, with its instance and its pose. */
export function vertexGeometry({ model, geometry }: ExplorerScene, outputVertex: number): InstancedGeometry {
  const verticesPerCopy = model.positions.length / 3;
  const copy = Math.floor(outputVertex / verticesPerCopy);
  const vertex = outputVertex % verticesPerCopy;
  const { positions, instances, morph, skin } = geometry;

  const single: InstancedGeometry = {
    positions: sliceAttribute(positions, vertex),
    instances: instances.subarray(16 * copy, 16 * copy + 16),
  };
  if (morph) {
    const targets = morph.targets.map((target) => ({ positions: sliceAttribute(target.positions, vertex) }));
    single.morph = { ...morph, targets };
  }
  if (skin) {
    const joints = sliceAttribute(skin.joints, vertex);
    const weights = sliceAttribute(skin.weights!, vertex);
    single.skin = { ...skin, joints, weights };
  }
  return single;
}

/** Lists the output vertices of a primitive: three for a triangle, and one for a point. */
export function primitiveVertices(scene: ExplorerScene, primitive: number): number[] {
  if (!hasFaces(scene)) return [primitive];
  const { positions, indices } = scene.model;
  const trianglesPerCopy = indices.length / 3;
  const copy = Math.floor(primitive / trianglesPerCopy);
  const firstIndex = 3 * (primitive % trianglesPerCopy);
  const baseVertex = (copy * positions.length) / 3;
  return Array.from(indices.subarray(firstIndex, firstIndex + 3), (vertex) => baseVertex + vertex);
}
