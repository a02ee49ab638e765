// A program as it could be written against the second release, commit c4eab12. It is compiled, and never run.
import {
  createEngine,
  type Geometry,
  perspective,
  type Picked,
  transformCpu,
  type TransformOptions,
  verify,
  type VerifyOptions,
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

const stored: Picked = { primitive: 0, window: [0, 0, 0], weights: [1, 0, 0] };
const result = transformCpu(geometry, view, { outputs: ['picked', 'window'] });
export const history: (Picked | null)[] = [stored, result.picked];

// The annotation is the one step that docs/picking.md asks of such a program.
let best: Picked | null = result.picked;
if (!best) best = stored;

// A stored pick is passed back in.
const options: TransformOptions<'picked' | 'window'> = { into: { window: result.window, picked: best } };
await engine.transform(geometry, view, options);
transformCpu(geometry, view, { outputs: ['picked'], into: { picked: stored } });
const job = await engine.prepare(geometry, { outputs: ['picked'] });
await job.read({ into: { picked: stored } });

// A wrapper takes its parameters from `verify`.
function check(...args: Parameters<typeof verify>): boolean {
  const given: VerifyOptions | undefined = args[3];
  console.log(given, args[3]?.matrices === 'separate');
  return verify(...args).ok;
}
check(geometry, view, { picked: stored }, { matrices: 'separate' });
