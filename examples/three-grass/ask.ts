// All that it takes to pick and lasso what a vertex shader moves.
import { createEngine, identity, type Result, type View } from 'clipspace';
import { prepareCapture, record } from 'clipspace/capture';
import { device, render } from './grass.ts';

const recorder = record(device);
const draw = (await recorder.draws(render)).find(({ label }) => label.includes('grass'))!;
recorder.stop();

const [captured, engine] = [await prepareCapture(device, draw), await createEngine({ device })];
const positions = { data: captured.buffers.clip, format: 'float32x4' } as const;
const job = await engine.prepare({ positions, topology: draw.topology }, { outputs: ['picked', 'touched'] });

/** About the frame that was rendered last. Each triangle is a blade. */
export function ask(view: Omit<View, 'projection'>): Promise<Result<'picked' | 'touched'>> {
  const encoder = device.createCommandEncoder();
  captured.encode(encoder);
  device.queue.submit([encoder.finish()]);
  return job.run({ ...view, projection: identity() });
}
