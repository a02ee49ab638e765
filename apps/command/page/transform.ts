// Transforms a model in the page. The command calls `run`, and then `nextPiece` until the file ends.
import {
  createEngine,
  type Engine,
  type Geometry,
  type Result,
  type Verdict,
  verify,
  type View,
} from 'clipspace';
import { describeAdapter } from '../../../bench/adapter.ts';
import { median } from '../../../bench/statistics.ts';
import { positionAttribute } from '../../models/model.ts';
import { receiveModel } from './command.ts';
import { FORMATS } from './formats.ts';
import type { CommandRequest } from '../request.ts';
import { createScene } from './scene.ts';

/** What the command prints in its summary. */
export interface Outcome {
  modelName: string;
  adapter: string;
  /** The number of vertices in all the copies. */
  count: number;
  copies: number;
  /** The number of vertices in view. */
  inside: number;
  /** The median time from encoding the job until the GPU has done it. */
  milliseconds: number;
  verdict: Verdict;
}

const WARM_UP_ROUNDS = 1;
const TIMED_ROUNDS = 5;

let filePieces: AsyncGenerator<string>;

async function timeTransform(
  engine: Engine,
  geometry: Geometry,
  view: View,
  passes: CommandRequest['passes'],
): Promise<{ result: Result; milliseconds: number }> {
  const { device } = engine;
  const job = await engine.prepare(geometry, { passes });
  const times: number[] = [];
  for (let round = 0; round < WARM_UP_ROUNDS + TIMED_ROUNDS; round++) {
    const start = performance.now();
    const encoder = device.createCommandEncoder();
    job.encode(encoder, view);
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    times.push(performance.now() - start);
  }
  const result = await job.read();
  job.destroy();
  return { result, milliseconds: median(times.slice(WARM_UP_ROUNDS)) };
}

/** Transforms the model, verifies the result, and gets ready to write the file. */
export async function run(request: CommandRequest): Promise<Outcome> {
  const model = await receiveModel(request.modelName);
  const copies = Math.ceil((3 * request.vertices) / model.positions.length);
  const scene = createScene(model, copies, request.camera);
  const geometry = { positions: positionAttribute(scene.positions) };
  const view = scene.viewIn('webgpu');

  const engine = await createEngine();
  const { result, milliseconds } = await timeTransform(engine, geometry, view, request.passes);
  filePieces = FORMATS[request.format]({ request, title: model.name, scene, engine, result });
  return {
    modelName: model.name,
    adapter: describeAdapter(engine.device).name,
    count: result.codes.length,
    copies,
    inside: result.codes.reduce((sum, code) => (code === 0 ? sum + 1 : sum), 0),
    milliseconds,
    verdict: verify(geometry, view, result),
  };
}

/** Resolves to the next piece of the file, or to null at its end. */
export async function nextPiece(): Promise<string | null> {
  const { value } = await filePieces.next();
  return value ?? null;
}
