// A program as it could be written against the third release, commit 1d08064. It is compiled, and never run.
import {
  createEngine,
  type Geometry,
  type Nearest,
  type Outputs,
  perspective,
  type Picked,
  type Point,
  prepareCpu,
  type Result,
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

const gpuJob = await engine.prepare(geometry, { outputs: ['picked', 'nearest'] });
const cpuJob = await prepareCpu(geometry, { outputs: ['picked', 'nearest'] });

// Two results are stored, swapped and filled again.
let latest: Result<'picked' | 'nearest'> = await gpuJob.run(view);
let previous = cpuJob.run(view);
[latest, previous] = [previous, latest];
latest = await gpuJob.run(view, { into: latest });

// A result's pick always has a point.
export const hits: { primitive: number; point: Point }[] = [];
if (latest.picked) {
  const whole: Required<Picked> = latest.picked;
  const copy = { ...latest.picked };
  hits.push(latest.picked, whole, copy);
  latest.picked.point[0] satisfies number;
}
const best: Outputs['picked'] = latest.picked ?? previous.picked;
const snapped: Nearest | null = latest.nearest;
previous.picked = best;

const index: Parameters<typeof verify>[3] = 0;
verify(geometry, view, { picked: best, nearest: snapped }, index);
[latest, previous].map(verify.bind(null, geometry, view));
