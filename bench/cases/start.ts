// From nothing to the first finished frame. Each run has a new device, and shaders that no cache has seen.
import { createEngine, type Output, type Outputs } from 'clipspace';
import type { Model } from '../../apps/models/model.ts';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { AT_CURSOR, demandVerified, surfaceOf } from '../scene.ts';

async function coldDevice(): Promise<GPUDevice> {
  const device = await (await navigator.gpu.requestAdapter({
    powerPreference: 'high-performance',
  }))!.requestDevice();
  const create = device.createShaderModule.bind(device);
  device.createShaderModule = (given) => create({ ...given, code: `${given.code}\n// ${Math.random()}` });
  return device;
}

export function startContenders(_: Gpu, model: Model, count: number): Contender[] {
  const geometry = surfaceOf(model, count);
  const lists: Output[][] = [['window', 'codes'], ['visible'], ['picked'], ['clipped']];
  return lists.map((outputs, i) => {
    let result: Partial<Outputs>;
    const run = async (): Promise<{ time: number }> => {
      const device = await coldDevice();
      const start = performance.now();
      const job = await (await createEngine({ device })).prepare(geometry, { outputs });
      const encoder = device.createCommandEncoder();
      job.encode(encoder, AT_CURSOR);
      device.queue.submit([encoder.finish()]);
      await device.queue.onSubmittedWorkDone();
      const time = performance.now() - start;
      result = await job.read();
      device.destroy();
      return { time };
    };
    const check = (): void => demandVerified(geometry, result, AT_CURSOR);
    return {
      name: outputs.join(' and '),
      role: i ? 'ours' : 'yardstick',
      bytes: 0,
      setUp: () => ({ run, check }),
    };
  });
}
