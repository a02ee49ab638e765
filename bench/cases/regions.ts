// These cases select by a region of the screen. They show what its shape costs, and what a spatial index saves.
import { type Geometry, transformCpu, type View } from 'clipspace';
import { repeatModel } from '../../apps/models/copies.ts';
import { queriedJob, residentJob } from '../contenders/clipspace.ts';
import { cpuJob } from '../contenders/clipspace-cpu.ts';
import { threeLasso } from '../contenders/libraries.ts';
import { asYardstick, type Contender, withFirstAsYardstick } from '../race.ts';
import { buildSurface, checkResult, xyzGeometry } from '../scene.ts';
import type { CaseInput } from './input.ts';
import { buildShapes, flowerView, loopView, REGION_RADIUS } from './shapes.ts';

export function lassoCase({ gpu, model, size }: CaseInput): Contender[] {
  const xyz = repeatModel(model, size);
  const points = xyzGeometry(xyz);
  const view = flowerView();
  return [
    ...threeLasso('three-mesh-bvh', 'yardstick', (three) => three.lassoInTree(xyz, view)),
    ...threeLasso('three-mesh-bvh, with its build', 'peer', (three) => three.buildAndLasso(xyz, view)),
    queriedJob(gpu, 'selected', points, { outputs: ['selected'], view }),
    queriedJob(gpu, 'selected, indexed', points, { outputs: ['selected'], view, spatialIndex: true }),
  ];
}

export function cpuLassoCase({ model, size }: CaseInput): Contender[] {
  const xyz = repeatModel(model, size);
  const points = xyzGeometry(xyz);
  const view = flowerView();
  return [
    ...threeLasso('three-mesh-bvh', 'yardstick', (three) => three.lassoInTree(xyz, view)),
    cpuJob('selected', points, [view], { outputs: ['selected'] }),
    cpuJob('selected, indexed', points, [view], { outputs: ['selected'], spatialIndex: true }),
  ];
}

export function regionsCase({ gpu, model, size }: CaseInput): Contender[] {
  const points = xyzGeometry(repeatModel(model, size));
  const smallLoop = { name: 'a small loop', view: loopView(200, REGION_RADIUS / 2) };
  const contenders: Contender[] = [];
  for (const { name, view } of [...buildShapes(), smallLoop]) {
    const options = { outputs: ['selected'], view, bytes: 0 } as const;
    contenders.push(residentJob(gpu, name, points, options));
    contenders.push(residentJob(gpu, `${name}, indexed`, points, { ...options, spatialIndex: true }));
  }
  return withFirstAsYardstick(contenders);
}

export function touchedCase({ gpu, model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  const touched = { outputs: ['touched'], bytes: 0 } as const;
  const tinyLoop = loopView(200, 30);
  return [
    asYardstick(residentJob(gpu, 'visible', surface, { outputs: ['visible'], bytes: 0 })),
    ...buildShapes().map(({ name, view }) => residentJob(gpu, name, surface, { ...touched, view })),
    residentJob(gpu, 'a tiny loop, indexed', surface, { ...touched, view: tinyLoop, spatialIndex: true }),
  ];
}

/** Times `transformCpu` with no `into`, so that each run allocates its result. */
function selectOnCpu(name: string, points: Geometry, view: View): Contender {
  return {
    name,
    role: 'ours',
    bytes: 0,
    setUp() {
      let result: { selected: Uint32Array };
      return {
        run(repeats) {
          for (let i = 0; i < repeats; i++) result = transformCpu(points, view, { outputs: ['selected'] });
        },
        check: () => checkResult(points, result, view),
      };
    },
  };
}

export function cpuRegionsCase({ model, size }: CaseInput): Contender[] {
  const points = xyzGeometry(repeatModel(model, size));
  const contenders = buildShapes().map(({ name, view }) => selectOnCpu(name, points, view));
  return withFirstAsYardstick(contenders);
}
