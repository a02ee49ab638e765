// Picks and lassoes what a vertex shader moves, by capturing that shader's output for a job.
import { createEngine, identity, type Result, type View } from 'clipspace';
import { prepareCapture, record } from 'clipspace/capture';
import { device, render } from './grass.ts';

// Record one frame, to find the grass's draw.
const recorder = record(device);
const draws = await recorder.draws(render);
recorder.stop();
const draw = draws.find(({ label }) => label.includes('grass'))!;

// The captured positions stay on the GPU, where the job reads them.
const captured = await prepareCapture(device, draw);
const engine = await createEngine({ device });
const positions = { data: captured.buffers.clip, format: 'float32x4' } as const;
const job = await engine.prepare({ positions, topology: draw.topology }, { outputs: ['picked', 'touched'] });

/** Finds the blades at the cursor and in the region, in the last frame rendered. Each triangle is a blade. */
export function ask(view: Omit<View, 'projection'>): Promise<Result<'picked' | 'touched'>> {
  const encoder = device.createCommandEncoder();
  captured.encode(encoder);
  device.queue.submit([encoder.finish()]);
  // The positions are already in clip space.
  return job.run({ ...view, projection: identity() });
}
