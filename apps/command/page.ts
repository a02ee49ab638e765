// The part of `npm start` that runs in the page.
import { createEngine, type Verdict, verify } from 'clipspace';
import { describeAdapter } from '../../bench/adapter.ts';
import { median } from '../../bench/statistics.ts';
import { positionAttribute, fetchModel } from '../models/model.ts';
import { FORMATS } from './formats.ts';
import type { Order } from './order.ts';
import { sceneOf } from './scene.ts';

export interface Outcome {
  adapter: string;
  count: number;
  copies: number;
  inside: number;
  /** From encode to done: the median of five, after one to warm up. */
  milliseconds: number;
  verdict: Verdict;
}

let pieces: AsyncGenerator<string>;

/** The next piece of the file, or null at its end. */
export async function nextPiece(): Promise<string | null> {
  return (await pieces.next()).value ?? null;
}

export async function run(order: Order): Promise<Outcome> {
  const { vertices, passes, format, camera } = order;
  const model = await fetchModel('/model.bin');
  const copies = Math.ceil((3 * vertices) / model.positions.length);
  const scene = sceneOf(model, copies, camera);
  const [geometry, view] = [{ positions: positionAttribute(scene.positions) }, scene.viewIn('webgpu')];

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
  job.destroy();

  pieces = FORMATS[format]({ order, scene, engine, result });
  return {
    adapter: describeAdapter(device).name,
    count: result.codes.length,
    copies,
    inside: result.codes.reduce((sum, code) => sum + Number(code === 0), 0),
    milliseconds: median(times.slice(1)),
    verdict: verify(geometry, view, result),
  };
}
