// Flattens the scene that three.js builds from a glTF file into one list of vertices and one of triangles.
import { type InstancedMesh, Matrix4, Mesh, type Object3D, Vector3 } from 'three';
import { checkVertexCount } from './limits.ts';
import type { Model } from './model.ts';

/** A placed object is a mesh, a set of points or lines, or one instance of an instanced mesh. */
export interface PlacedObject {
  object: Mesh;
  /** This applies before the object's own matrix. It is the identity unless the object is instanced. */
  instanceMatrix: Matrix4;
  /** Its vertices start at this one of the model's. */
  firstVertex: number;
}

export interface SceneContents {
  placedObjects: PlacedObject[];
  vertexCount: number;
  indexCount: number;
}

/** A closed surface has about six indices for each vertex, so the limit on vertices allows it that many. */
const MAX_INDICES_PER_VERTEX = 6;

/** A triangle's corners are taken in one of these orders. A mirror would turn it over, so two are then swapped. */
const CORNER_ORDER = [0, 1, 2];
const MIRRORED_CORNER_ORDER = [0, 2, 1];

function countVertices({ geometry }: Mesh): number {
  return geometry.attributes.position.count;
}

/** Counts the indices of an object's whole triangles. Points and lines have none. */
function countIndices(object: Mesh): number {
  if (!object.isMesh) return 0;
  const count = object.geometry.index?.count ?? countVertices(object);
  return 3 * Math.floor(count / 3);
}

/** Lists everything in a scene that has vertices. A file may have no scene. */
export function listSceneContents(scene: Object3D | undefined): SceneContents {
  const placedObjects: PlacedObject[] = [];
  let vertexCount = 0;
  let indexCount = 0;
  scene?.traverse((node) => {
    const object = node as InstancedMesh;
    if (!object.geometry?.attributes.position) return;
    const instanceCount = object.isInstancedMesh ? object.count : 1;
    for (let instance = 0; instance < instanceCount; instance++) {
      const instanceMatrix = new Matrix4();
      if (object.isInstancedMesh) instanceMatrix.fromArray(object.instanceMatrix.array, 16 * instance);
      placedObjects.push({ object, instanceMatrix, firstVertex: vertexCount });
      vertexCount += countVertices(object);
      indexCount += countIndices(object);
      checkVertexCount(Math.max(vertexCount, indexCount / MAX_INDICES_PER_VERTEX));
    }
  });
  return { placedObjects, vertexCount, indexCount };
}

export function worldMatrix({ object, instanceMatrix }: PlacedObject): Matrix4 {
  return object.matrixWorld.clone().multiply(instanceMatrix);
}

/** Gives every vertex where the scene has it, and every triangle with its front anticlockwise. */
export function flattenScene({ placedObjects, vertexCount, indexCount }: SceneContents): Model {
  const positions = new Float64Array(3 * vertexCount);
  const indices = new Uint32Array(indexCount);
  const position = new Vector3();
  let indicesWritten = 0;
  for (const placed of placedObjects) {
    const { object, firstVertex } = placed;
    const toWorld = worldMatrix(placed);
    const count = countVertices(object);

    // A mesh knows its own skin and morph targets. Points and lines borrow its method, to be morphed as it is.
    const { getVertexPosition } = object.isMesh ? object : Mesh.prototype;
    for (let vertex = 0; vertex < count; vertex++) {
      getVertexPosition.call(object, vertex, position);
      position.applyMatrix4(toWorld).toArray(positions, 3 * (firstVertex + vertex));
    }

    const { index } = object.geometry;
    const order = toWorld.determinant() < 0 ? MIRRORED_CORNER_ORDER : CORNER_ORDER;
    const cornerCount = countIndices(object);
    for (let firstCorner = 0; firstCorner < cornerCount; firstCorner += 3) {
      for (let k = 0; k < 3; k++) {
        const corner = firstCorner + order[k];
        const vertex = index ? index.getX(corner) : corner;
        const exists = vertex < count;
        if (!exists) {
          throw new Error(`is damaged: a face names a vertex beyond the ${count} that its mesh has`);
        }
        indices[indicesWritten++] = firstVertex + vertex;
      }
    }
  }
  return { positions, indices };
}
