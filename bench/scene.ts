// The job that every contender does: copies of a real model, through one camera, to `window` and `codes`.
import {
  composite,
  type Geometry,
  lookAt,
  type Outputs,
  perspective,
  rotation,
  verify,
  type View,
} from 'clipspace';
import { type Model, repeated } from '../apps/models/model.ts';
import type { Contender } from './race.ts';

export const [WIDTH, HEIGHT] = [1920, 1080];

export const VIEW: View = {
  model: rotation([0, 1, 0], Math.PI / 8),
  orientation: lookAt([0, 0.8, 2], [0, 0, 0], [0, 1, 0]),
  projection: perspective({ fovY: 0.75, aspect: WIDTH / HEIGHT, near: 0.1, far: 100 }),
  viewport: { width: WIDTH, height: HEIGHT },
};

export const AT_CURSOR: View = { ...VIEW, cursor: { x: 0.5 * WIDTH, y: 0.5 * HEIGHT } };

export const MATRIX = Float32Array.from(composite(VIEW));

/** xyzw in, and `window` and `codes` out. */
export const JOB_BYTES = 16 + 16 + 4;

export function xyzwOf(model: Model, count: number): Float32Array<ArrayBuffer> {
  const xyz = repeated(model, count);
  const xyzw = new Float32Array(4 * count).fill(1);
  for (let i = 0; i < count; i++) for (let k = 0; k < 3; k++) xyzw[4 * i + k] = xyz[3 * i + k];
  return xyzw;
}

export function geometryOf(data: Float32Array): Geometry {
  return { positions: { data, format: 'float32x4' } };
}

export function pointsOf(data: Float32Array): Geometry {
  return { positions: { data, format: 'float32x3' } };
}

export type Surface = Geometry & { positions: { data: Float32Array }; indices: Uint32Array };

/** The model's first so many triangles. */
export function surfaceOf(model: Model, count: number): Surface {
  const data = repeated(model, model.positions.length / 3);
  return {
    positions: { data, format: 'float32x3' },
    indices: model.indices.subarray(0, 3 * count),
    topology: 'triangle-list',
  };
}

/** Makes contenders from a module that loads only when they race. */
export function peer<M>(
  load: () => Promise<M>,
): (
  name: string,
  role: Contender['role'],
  setUp: (module: M) => ReturnType<Contender['setUp']>,
) => Contender {
  return (name, role, setUp) => ({ name, role, bytes: 0, setUp: async () => setUp(await load()) });
}

export function demandVerified(geometry: Geometry, result: Partial<Outputs>, view: View = VIEW): void {
  const { ok, mismatches } = verify(geometry, view, result);
  if (!ok) throw new Error(`Its output is wrong: ${JSON.stringify(mismatches[0])}`);
}
