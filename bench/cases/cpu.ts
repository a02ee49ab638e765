// These cases transform on the CPU: beside other libraries, and then with each kind of output and input.
import type { Geometry } from 'clipspace';
import { repeatModel } from '../../apps/models/copies.ts';
import { cpuJob, cpuLoop, cpuTransform, transformCpuLoop, verifier } from '../contenders/clipspace-cpu.ts';
import { cpuLibraries } from '../contenders/libraries.ts';
import { asYardstick, type Contender } from '../race.ts';
import {
  buildSurface,
  buildXyzw,
  CURSOR_VIEW,
  JOB_BYTES,
  VIEW,
  xyzGeometry,
  xyzwGeometry,
} from '../scene.ts';
import { buildSkinnedGeometry } from '../skin.ts';
import type { CaseInput } from './input.ts';

/** Positions within about 4 of the origin fit 16 bits at this scale. */
const SNORM16_SCALE = 8000;

export function cpuCase({ model, size }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, size);
  const contenders = [
    ...cpuLibraries('gl-matrix', 'yardstick', (loops) => cpuLoop(xyzw, loops.transformWithGlMatrix)),
    ...cpuLibraries('wgpu-matrix', 'peer', (loops) => cpuLoop(xyzw, loops.transformWithWgpuMatrix)),
    ...cpuLibraries('three.js Vector4', 'peer', (loops) => cpuLoop(xyzw, loops.transformWithThree)),
    transformCpuLoop(xyzw),
    cpuJob('a CPU job', xyzwGeometry(xyzw), [VIEW], {}),
    verifier(xyzw),
  ];
  return contenders.map((contender) => ({ ...contender, bytes: JOB_BYTES }));
}

export function outputsCase({ model, size }: CaseInput): Contender[] {
  const xyz = repeatModel(model, size);
  const points = xyzGeometry(xyz);
  const view = { ...CURSOR_VIEW, region: [800, 400, 1100, 700] };
  // A closed surface has about twice as many triangles as vertices.
  const surface = buildSurface(model, 2 * size);
  const quantised: Geometry = {
    positions: { data: Int16Array.from(xyz, (value) => SNORM16_SCALE * value), format: 'snorm16x3' },
  };
  const skinned = buildSkinnedGeometry(model, size);
  const morphed: Geometry = { ...points, morph: { targets: [points], weights: [0.25] } };
  return [
    asYardstick(cpuTransform('window and codes', points)),
    cpuTransform('visible', points, { outputs: ['visible'] }, view),
    cpuTransform('bounds', points, { outputs: ['bounds'] }, view),
    cpuTransform('selected', points, { outputs: ['selected'] }, view),
    cpuTransform('picked', points, { outputs: ['picked'] }, view),
    cpuTransform('clipped triangles', surface, { outputs: ['clipped'] }),
    cpuTransform('snorm16x3', quantised),
    cpuTransform('morphed', morphed),
    cpuTransform('skinned', skinned),
    cpuJob('a job', points, [VIEW], {}),
    cpuJob('a job, skinned', skinned, [VIEW], {}),
  ];
}
