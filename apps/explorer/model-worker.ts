// Reads one model, and posts it back with normals; or posts the message that says why not.
import { BufferAttribute, BufferGeometry, Triangle, Vector3 } from 'three';
import { loadModel } from '../models/load.ts';
import type { Model } from '../models/model.ts';

export interface LitModel extends Model {
  /** Packed xyz. Zero in a cloud of points, and at a crease, where each face is shaded by its own normal. */
  normals: Float32Array;
}

/** Faces that are turned by more than 40° from a vertex's normal make a crease there. */
const CREASE_COSINE = 0.76;

/** `splitAtCreases` would renumber the vertices, and the page shows the file's own numbers. */
function normalsOf({ positions, indices, motion }: Model): Float32Array {
  const places = new BufferAttribute(motion?.rest ?? positions, 3);
  const geometry = new BufferGeometry().setAttribute('position', places);
  geometry.setIndex(new BufferAttribute(indices, 1)).computeVertexNormals();
  const normals = geometry.attributes.normal.array as Float32Array;
  const [triangle, own, shared] = [new Triangle(), new Vector3(), new Vector3()];
  // It takes a quarter of a vertex's faces, since a scan has many lone ones that are turned.
  const votes = new Int32Array(places.count);
  for (let at = 0; at < indices.length; at += 3) {
    triangle.setFromAttributeAndIndices(places, indices[at], indices[at + 1], indices[at + 2]).getNormal(own);
    for (let k = 0; k < 3 && own.lengthSq() > 0; k++) {
      const cosine = shared.fromArray(normals, 3 * indices[at + k]).dot(own);
      votes[indices[at + k]] += Math.abs(cosine) < CREASE_COSINE ? 3 : -1;
    }
  }
  votes.forEach((vote, vertex) => vote >= 0 && normals.fill(0, 3 * vertex, 3 * vertex + 3));
  return normals;
}

onmessage = async ({ data: { name, file } }: MessageEvent<{ name: string; file: Blob }>): Promise<void> => {
  try {
    const model = await loadModel(name, file, { moving: true });
    postMessage({ ...model, normals: normalsOf(model) } satisfies LitModel);
  } catch (error) {
    postMessage((error as Error).message);
  }
};
