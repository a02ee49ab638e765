// Reads one model, and posts it back with normals; or posts the message that says why not.
import { BufferAttribute, BufferGeometry } from 'three';
import { loadModel } from '../models/load.ts';
import type { Model } from '../models/model.ts';

export interface LitModel extends Model {
  /** Packed xyz; zeros for a cloud of points. */
  normals: Float32Array;
}

function normalsOf({ positions, indices, motion }: Model): Float32Array {
  const geometry = new BufferGeometry().setAttribute(
    'position',
    new BufferAttribute(motion?.rest ?? positions, 3),
  );
  geometry.setIndex(new BufferAttribute(indices, 1)).computeVertexNormals();
  return geometry.attributes.normal.array as Float32Array;
}

onmessage = async ({ data: { name, file } }: MessageEvent<{ name: string; file: Blob }>): Promise<void> => {
  try {
    const model = await loadModel(name, file, { moving: true });
    postMessage({ ...model, normals: normalsOf(model) } satisfies LitModel);
  } catch (error) {
    postMessage((error as Error).message);
  }
};
