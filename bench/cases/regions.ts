// What a region's shape costs, and what the spatial index saves of it.
import { type Output, transformCpu, type View } from 'clipspace';
import { type Model, repeated } from '../../apps/models/model.ts';
import { resident } from '../contenders/clipspace.ts';
import type { Gpu } from '../gpu.ts';
import type { Contender } from '../race.ts';
import { demandVerified, HEIGHT, pointsOf, surfaceOf, VIEW, WIDTH } from '../scene.ts';

/** So many points that go so many times round the middle of the screen, within `size` pixels of it. */
function lasso(points: number, turns: number, size: number): View {
  const region = Array.from({ length: points }, (_, i) => {
    const angle = (2 * Math.PI * turns * i) / points;
    const radius =
      size * (turns > 1 ? 0.6 + 0.4 * Math.sin((5 * angle) / turns) : 0.9 + 0.1 * Math.sin(10 * angle));
    return [WIDTH / 2 + radius * Math.cos(angle), HEIGHT / 2 + radius * Math.sin(angle)];
  });
  return { ...VIEW, region: region.flat() };
}

const SIZE = 330;

export function shapes(): [name: string, view: View][] {
  return [
    [
      'a rectangle',
      { ...VIEW, region: [-1, 1].flatMap((side) => [WIDTH / 2 + side * SIZE, HEIGHT / 2 + side * SIZE]) },
    ],
    ['a loop of 200 points', lasso(200, 1, SIZE)],
    ['a loop of 65,536 points', lasso(65_536, 1, SIZE)],
    ['a scribble of 1,000 points', lasso(1000, 14, SIZE)],
  ];
}

export function withYardstick([first, ...rest]: Contender[]): Contender[] {
  return [{ ...first, role: 'yardstick' }, ...rest];
}

export function regionContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const points = pointsOf(repeated(model, count));
  const views: [string, View][] = [...shapes(), ['a small loop', lasso(200, 1, SIZE / 2)]];
  return withYardstick(
    views.flatMap(([name, view]) =>
      [false, true].map((spatialIndex) =>
        resident(gpu, spatialIndex ? `${name}, indexed` : name, () => points, {
          outputs: ['selected'],
          spatialIndex,
          view,
          bytes: 0,
        }),
      ),
    ),
  );
}

export function touchContenders(gpu: Gpu, model: Model, count: number): Contender[] {
  const surface = surfaceOf(model, count);
  const race = (name: string, view: View, output: Output, spatialIndex: boolean = false): Contender =>
    resident(gpu, name, () => surface, { outputs: [output], spatialIndex, view, bytes: 0 });
  return withYardstick([
    race('visible', VIEW, 'visible'),
    ...shapes().map(([name, view]) => race(name, view, 'touched')),
    race('a tiny loop, indexed', lasso(200, 1, 30), 'touched', true),
  ]);
}

export function cpuRegionContenders(_: Gpu, model: Model, count: number): Contender[] {
  const points = pointsOf(repeated(model, count));
  return withYardstick(
    shapes().map(([name, view]) => ({
      name,
      role: 'ours',
      bytes: 0,
      setUp() {
        let result: { selected: Uint32Array };
        return {
          run(repeats) {
            for (let i = 0; i < repeats; i++) result = transformCpu(points, view, { outputs: ['selected'] });
          },
          check: () => demandVerified(points, result, view),
        };
      },
    })),
  );
}
