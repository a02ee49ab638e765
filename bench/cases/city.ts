// These cases time a whole frame of the example's city: from the street, where most towers are hidden, and from above,
// where none is.
import type { Camera } from '../../examples/city/cameras.ts';
import { buildCity } from '../../examples/city/city.ts';
import { describeAdapter } from '../adapter.ts';
import { cityFrame } from '../contenders/city-frame.ts';
import { threeCity } from '../contenders/libraries.ts';
import type { SharedGpu } from '../gpu.ts';
import { asYardstick, type Contender } from '../race.ts';
import { OVERHEAD_CAMERAS, STREET_CAMERAS, type Walk } from '../walk.ts';
import type { CaseInput } from './input.ts';

function createWalk({ device }: SharedGpu, cameras: Camera[]): Walk {
  const framesPerRun = describeAdapter(device).software ? 1 : cameras.length;
  return { city: buildCity(), cameras, framesPerRun, references: {} };
}

export function streetCase({ gpu }: CaseInput): Contender[] {
  const walk = createWalk(gpu, STREET_CAMERAS);
  return [
    asYardstick(cityFrame(gpu, 'frustum alone', walk, {})),
    cityFrame(gpu, 'levels', walk, { levels: true }),
    cityFrame(gpu, 'occlusion', walk, { occlusion: true }),
    cityFrame(gpu, 'occlusion and levels', walk, { occlusion: true, levels: true }),
    ...threeCity('three.js InstancedMesh', 'peer', (three) => three.drawInstanced(gpu, walk)),
    ...threeCity('three.js BatchedMesh, with levels', 'peer', (three) => three.drawBatched(gpu, walk)),
    ...threeCity('three.js MeshletDrawingPipeline', 'peer', (three) => three.drawMeshlets(gpu, walk)),
    ...threeCity('InstancedMesh2, with levels', 'peer', (three) => three.drawInstancedMesh2(walk)),
  ];
}

export function overheadCase({ gpu }: CaseInput): Contender[] {
  const walk = createWalk(gpu, OVERHEAD_CAMERAS);
  return [
    asYardstick(cityFrame(gpu, 'frustum alone', walk, {})),
    cityFrame(gpu, 'occlusion', walk, { occlusion: true }),
  ];
}
