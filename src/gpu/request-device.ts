// Asks WebGPU for a device, for an engine that is not given one.
import { fail, refuse } from '../math/error.ts';

const REMEDY =
  'Use a browser with WebGPU on https or localhost, pass { gpu } or { device }, or call transformCpu or prepareCpu.';

/** Each device keeps its implementation alive, because Dawn in Node crashes if that is collected first. */
const implementations = /* @__PURE__ */ new WeakMap<GPUDevice, GPU>();

/** Asks for the fastest adapter, or failing that for one in compatibility mode, and then for its device. */
export async function requestDevice(gpu: GPU | undefined): Promise<GPUDevice> {
  if (!gpu) fail('no-webgpu', `WebGPU is not available: there is no navigator.gpu. ${REMEDY}`);
  if (typeof gpu.requestAdapter !== 'function') refuse('options.gpu', gpu, 'a GPU, such as navigator.gpu');
  let device: GPUDevice | undefined;
  try {
    const adapter =
      (await gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
      (await gpu.requestAdapter({ featureLevel: 'compatibility' } as GPURequestAdapterOptions));
    device = await adapter?.requestDevice({ label: 'clipspace' });
  } catch (error) {
    fail('no-webgpu', `WebGPU gave no device (${(error as Error).message}). ${REMEDY}`);
  }
  if (!device) fail('no-webgpu', `WebGPU has no adapter on this machine. ${REMEDY}`);
  implementations.set(device, gpu);
  return device;
}
