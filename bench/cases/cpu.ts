// Every kind of output and input on the CPU, against the plainest.
import type { Geometry } from 'clipspace';
import { type Model, repeated } from '../../apps/models/model.ts';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { HEIGHT, pointsOf, surfaceOf, VIEW, WIDTH } from '../scene.ts';
import { onCpu, skinned } from './animation.ts';

export function outputContenders(_: Gpu, model: Model, count: number): Contender[] {
  const xyz = repeated(model, count);
  const points = pointsOf(xyz);
  const view = { ...VIEW, cursor: { x: WIDTH / 2, y: HEIGHT / 2 }, region: [800, 400, 1100, 700] };
  const quantised: Geometry = {
    positions: { data: Int16Array.from(xyz, (value) => 8000 * value), format: 'snorm16x3' },
  };
  return [
    { ...onCpu('window and codes', points), role: 'yardstick' },
    ...(['visible', 'bounds', 'selected', 'picked'] as const).map((output) =>
      onCpu(output, points, { outputs: [output] }, view),
    ),
    onCpu('clipped triangles', surfaceOf(model, 2 * count), { outputs: ['clipped'] }),
    onCpu('snorm16x3', quantised),
    onCpu('morphed', { ...points, morph: { targets: [points], weights: [0.25] } }),
    onCpu('skinned', skinned(model, count)),
  ];
}
