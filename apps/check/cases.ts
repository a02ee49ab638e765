// The cases of the check.
import { type Engine, lookAt, perspective, type Verdict, verify } from 'clipspace';
import { buildKnot } from '../models/knot.ts';

export interface CheckCase {
  name: string;
  run(engine: Engine): Promise<Verdict>;
}

export const CASES: CheckCase[] = (['fused', 'staged'] as const).map((passes) => ({
  name: `vertices, ${passes}`,
  async run(engine) {
    const geometry = { positions: { data: buildKnot().positions, format: 'float32x3' } } as const;
    const view = {
      projection: perspective({ fovY: 1, aspect: 2, near: 0.1, far: 100 }),
      orientation: lookAt([0, 1, 4], [0, 0, 0], [0, 1, 0]),
      viewport: { width: 800, height: 400 },
    };
    return verify(geometry, view, await engine.transform(geometry, view, { passes }));
  },
}));
