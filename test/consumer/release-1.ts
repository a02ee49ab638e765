// A program as it could be written against the first release, commit 2f2a870. It is compiled, and never run.
import {
  type Bounds,
  type Clipped,
  createEngine,
  type Geometry,
  type Job,
  type Outputs,
  perspective,
  type Result,
  transformCpu,
  type TransformOptions,
  type Verdict,
  verify,
  type View,
} from 'clipspace';

const geometry: Geometry = {
  positions: { data: new Float32Array(9), format: 'float32x3' },
  topology: 'triangle-list',
};
const view: View = {
  projection: perspective({ fovY: 1, aspect: 1, near: 1, far: 2 }),
  viewport: { width: 1, height: 1 },
};
const engine = await createEngine();

// Two results are stored, swapped and filled again.
let front: Result = transformCpu(geometry, view);
let back = await engine.transform(geometry, view);
[front, back] = [back, front];
const options: TransformOptions<'window' | 'codes'> = { into: back };
back = transformCpu(geometry, view, options);

const job: Job<'clipped' | 'bounds'> = await engine.prepare(geometry, { outputs: ['clipped', 'bounds'] });
const frame = await job.read();
const pieces: Clipped = frame.clipped;
const box: Bounds = { min: [0, 0, 0], max: [1, 1, 1] };
frame.bounds = box;
await job.read({ into: frame });

const stored: Partial<Outputs>[] = [front, back, frame, { clipped: pieces }];
export const verdicts: Verdict[] = stored.map(verify.bind(null, geometry, view));
