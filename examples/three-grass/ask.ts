// Picks and lassoes what a vertex shader moves, by capturing that shader's output for a job.
import { createEngine, type Result, type View } from 'clipspace';
import { geometryOfDraw, prepareCapture, record, viewOfDraw } from 'clipspace/capture';
import { device, field, render } from './grass.ts';

// Record one frame, in which a tag marks the grass's draw.
const recorder = record(device);
field.onBeforeRender = () => recorder.tag(field);
field.onAfterRender = () => recorder.tag(undefined);
const draws = await recorder.draws(render);
recorder.stop();
const draw = draws.find(({ tag }) => tag === field)!;

// The captured positions stay on the GPU, where the job reads them.
const captured = await prepareCapture(device, draw);
const engine = await createEngine({ device });
const geometry = geometryOfDraw(draw, captured.buffers.clip);
const job = await engine.prepare(geometry, { outputs: ['picked', 'touched'] });
const view = viewOfDraw(draw);

/**
 * Finds the blades at the cursor and in the region, in the last frame rendered. Each triangle is a blade. The draw's
 * own viewport is in the screen's pixels, and grows stale with a resize, so the caller gives one in CSS pixels.
 */
export function ask(
  where: Pick<View, 'viewport' | 'cursor' | 'region'>,
): Promise<Result<'picked' | 'touched'>> {
  const encoder = device.createCommandEncoder();
  captured.encode(encoder);
  device.queue.submit([encoder.finish()]);
  return job.run({ ...view, ...where });
}
