// This case times the way from nothing to the first finished frame. Each run has a new device, and shaders that no
// cache has seen.
import { createEngine, type Geometry, type Output, type Outputs } from 'clipspace';
import { asYardstick, type Contender } from '../race.ts';
import { buildSurface, checkResult, CURSOR_VIEW } from '../scene.ts';
import type { CaseInput } from './input.ts';

/** Requests a device that adds a random comment to every shader, so that none is found in a cache. */
async function requestColdDevice(): Promise<GPUDevice> {
  const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
  const device = await adapter!.requestDevice();
  const createShaderModule = device.createShaderModule.bind(device);
  device.createShaderModule = (descriptor) =>
    createShaderModule({ ...descriptor, code: `${descriptor.code}\n// ${Math.random()}` });
  return device;
}

function firstFrame(geometry: Geometry, outputs: Output[]): Contender {
  let result: Partial<Outputs>;

  async function run(): Promise<{ time: number }> {
    const device = await requestColdDevice();

    const start = performance.now();
    const engine = await createEngine({ device });
    const job = await engine.prepare(geometry, { outputs });
    const encoder = device.createCommandEncoder();
    job.encode(encoder, CURSOR_VIEW);
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    const time = performance.now() - start;

    result = await job.read();
    device.destroy();
    return { time };
  }

  return {
    name: outputs.join(' and '),
    role: 'ours',
    bytes: 0,
    setUp: () => ({ run, check: () => checkResult(geometry, result, CURSOR_VIEW) }),
  };
}

export function startCase({ model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  return [
    asYardstick(firstFrame(surface, ['window', 'codes'])),
    firstFrame(surface, ['visible']),
    firstFrame(surface, ['picked']),
    firstFrame(surface, ['clipped']),
  ];
}
