// Reads the camera's depth image back, since `verify` runs on the CPU. A multisampled texture cannot be copied to a
// buffer, so a kernel does it.
import shader from './depth-readback.wgsl';

/** The kernel's workgroup is a square of this side. */
const WORKGROUP_SIDE = 8;

export type DepthReader = (image: GPUTexture) => Promise<Float32Array>;

function createPipeline(device: GPUDevice): Promise<GPUComputePipeline> {
  const module = device.createShaderModule({ label: 'depth readback', code: shader.parts.join('\n') });
  return device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
}

async function readDepths(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  image: GPUTexture,
): Promise<Float32Array> {
  const { width, height } = image;
  const size = Float32Array.BYTES_PER_ELEMENT * width * height;
  const buffer = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const staging = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
  const bindGroup = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [
      { binding: 0, resource: image.createView() },
      { binding: 1, resource: { buffer } },
    ],
  });

  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, bindGroup);
  pass.dispatchWorkgroups(Math.ceil(width / WORKGROUP_SIDE), Math.ceil(height / WORKGROUP_SIDE));
  pass.end();
  encoder.copyBufferToBuffer(buffer, 0, staging, 0, size);
  device.queue.submit([encoder.finish()]);

  await staging.mapAsync(GPUMapMode.READ);
  const depths = new Float32Array(staging.getMappedRange().slice(0));
  buffer.destroy();
  staging.destroy();
  return depths;
}

/** The kernel is compiled when it is first wanted. */
export function createDepthReader(device: GPUDevice): DepthReader {
  let pipeline: Promise<GPUComputePipeline> | undefined;
  return async (image) => {
    pipeline ??= createPipeline(device);
    return readDepths(device, await pipeline, image);
  };
}
