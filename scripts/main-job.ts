// The part of `npm start` that runs in the page.
import { createEngine, lookAt, perspective, rotation, type Verdict, verify, type View } from 'clipspace';
import { describeAdapter } from '../bench/adapter.ts';
import { median } from '../bench/statistics.ts';
import { fetchModel, repeated } from '../models/model.ts';
import { splat } from '../models/splat.ts';

export interface Outcome {
  adapter: string;
  count: number;
  copies: number;
  inside: number;
  /** From encode to done: the median of five, after one to warm up. */
  milliseconds: number;
  verdict: Verdict;
  /** In base64. */
  png: string;
}

const [width, height] = [1280, 720];

export async function run(atLeast: number, passes: 'fused' | 'staged'): Promise<Outcome> {
  const model = await fetchModel('/model.bin');
  const copies = Math.ceil((3 * atLeast) / model.positions.length);
  const count = (copies * model.positions.length) / 3;
  const geometry = { positions: { data: repeated(model, count), format: 'float32x3' } } as const;
  const view: View = {
    model: rotation([0, 1, 0], Math.PI / 8),
    orientation: lookAt(copies > 1 ? [0, 1.5, 3] : [0, 0.8, 2], [0, -0.1, 0], [0, 1, 0]),
    projection: perspective({ fovY: 0.75, aspect: width / height, near: 0.1, far: 100 }),
    viewport: { width, height },
  };

  const engine = await createEngine();
  const { device } = engine;
  const job = await engine.prepare(geometry, { passes });
  const times: number[] = [];
  for (let round = 0; round < 6; round++) {
    const start = performance.now();
    const encoder = device.createCommandEncoder();
    job.encode(encoder, view);
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    times.push(performance.now() - start);
  }
  const result = await job.read();
  const adapter = describeAdapter(device).name;
  engine.destroy();

  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')!.putImageData(splat(result, width, height), 0, 0);
  return {
    adapter,
    count,
    copies,
    inside: result.codes.reduce((sum, code) => sum + Number(code === 0), 0),
    milliseconds: median(times.slice(1)),
    verdict: verify(geometry, view, result),
    png: canvas.toDataURL('image/png').split(',')[1],
  };
}
