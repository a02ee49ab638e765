// The render pipelines that are made from draw.wgsl.
import shader from './draw.wgsl';

export interface DrawPipelines {
  /** This draws the pieces of a job's `clipped` output. */
  pieces: GPURenderPipeline;
  /** These draw whole primitives, coloured by their clip codes. */
  triangles: GPURenderPipeline;
  points: GPURenderPipeline;
  /** These draw what the lasso holds. */
  tintedTriangles: GPURenderPipeline;
  tintedPoints: GPURenderPipeline;
}

export const SAMPLE_COUNT = 4;
/** An array holds these depths exactly, so `verify` can be given the same image as the GPU. */
export const DEPTH_FORMAT = 'depth32float';

/** A whole primitive's vertices come from `clip`, `normals` and `codes`. */
const WHOLE_VERTEX_BUFFERS: GPUVertexBufferLayout[] = [
  { arrayStride: 16, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }] },
  { arrayStride: 16, attributes: [{ shaderLocation: 1, offset: 0, format: 'float32x4' }] },
  { arrayStride: 4, attributes: [{ shaderLocation: 2, offset: 0, format: 'uint32' }] },
];
/** A piece's vertices come from `clipped.clip` and `clipped.weights`. */
const PIECE_VERTEX_BUFFERS: GPUVertexBufferLayout[] = [
  { arrayStride: 16, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x4' }] },
  { arrayStride: 16, attributes: [{ shaderLocation: 1, offset: 0, format: 'float32x4' }] },
];

const OPAQUE_DEPTH: GPUDepthStencilState = {
  format: DEPTH_FORMAT,
  depthCompare: 'less-equal',
  depthWriteEnabled: true,
};
/** Tinted faces lie on those that are already drawn, so they are pulled a little towards the eye. */
const DECAL_DEPTH: GPUDepthStencilState = {
  ...OPAQUE_DEPTH,
  depthWriteEnabled: false,
  depthBias: -16,
  depthBiasSlopeScale: -1,
};

export async function createPipelines(device: GPUDevice): Promise<DrawPipelines> {
  const format = navigator.gpu.getPreferredCanvasFormat();
  const module = device.createShaderModule({ code: shader.parts.join('\n') });
  const wholeVertex = { module, entryPoint: 'wholeVertex', buffers: WHOLE_VERTEX_BUFFERS };
  const pieceVertex = { module, entryPoint: 'pieceVertex', buffers: PIECE_VERTEX_BUFFERS };

  function create(
    vertex: GPUVertexState,
    fragmentEntryPoint: string,
    topology: GPUPrimitiveTopology,
    depthStencil: GPUDepthStencilState,
  ): Promise<GPURenderPipeline> {
    return device.createRenderPipelineAsync({
      layout: 'auto',
      vertex,
      fragment: { module, entryPoint: fragmentEntryPoint, targets: [{ format }] },
      primitive: { topology },
      depthStencil,
      multisample: { count: SAMPLE_COUNT },
    });
  }

  const [pieces, triangles, points, tintedTriangles, tintedPoints] = await Promise.all([
    create(pieceVertex, 'pieceFragment', 'triangle-list', OPAQUE_DEPTH),
    create(wholeVertex, 'wholeFragment', 'triangle-list', OPAQUE_DEPTH),
    create(wholeVertex, 'wholeFragment', 'point-list', OPAQUE_DEPTH),
    create(wholeVertex, 'tintFragment', 'triangle-list', DECAL_DEPTH),
    create(wholeVertex, 'tintFragment', 'point-list', OPAQUE_DEPTH),
  ]);
  return { pieces, triangles, points, tintedTriangles, tintedPoints };
}
