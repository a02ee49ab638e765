// A worker that reads one model, and posts it back ready to be shown. If it cannot, it posts the reason.
import { loadModel } from '../models/load.ts';
import { measureModel, type Model, type ModelExtent } from '../models/model.ts';
import { buildVertexNormals } from './vertex-normals.ts';

export interface ExplorerModel extends Model {
  /** The normals are packed xyz. They are zero in a cloud, and at a crease, where each face is shaded by its own. */
  normals: Float32Array;
  extent: ModelExtent;
}

export interface ModelRequest {
  name: string;
  file: Blob;
}

export type ModelReply = { model: ExplorerModel } | { error: string };

function reply(message: ModelReply): void {
  postMessage(message);
}

onmessage = async ({ data: { name, file } }: MessageEvent<ModelRequest>): Promise<void> => {
  try {
    const model = await loadModel(name, file, { withMotion: true });
    reply({ model: { ...model, normals: buildVertexNormals(model), extent: measureModel(model) } });
  } catch (error) {
    reply({ error: (error as Error).message });
  }
};
