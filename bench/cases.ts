// Maps each case of plan.ts to the function that lists its contenders.
import { instancesCase, meshesCase, morphCase, skinCase } from './cases/animation.ts';
import { overheadCase, streetCase } from './cases/city.ts';
import { cpuCase, outputsCase } from './cases/cpu.ts';
import { clipCase, cullCase, indexCase } from './cases/culling.ts';
import { cpuHoverCase, cpuRayCase, indexBuildCase, movingCase, rayCase } from './cases/cursor.ts';
import { formatsCase } from './cases/formats.ts';
import type { CaseInput } from './cases/input.ts';
import { instanceTestsCase, pyramidCase } from './cases/instance-tests.ts';
import { pickerCase, pickerSelectCase } from './cases/picker.ts';
import { cpuLassoCase, cpuRegionsCase, lassoCase, regionsCase, touchedCase } from './cases/regions.ts';
import { startCase } from './cases/start.ts';
import { encodeCase, largeCase, residentCase, roundTripCase, streamCase } from './cases/transform.ts';
import type { CaseName } from './plan.ts';
import type { Contender } from './race.ts';

export const CASES: Record<CaseName, (input: CaseInput) => Contender[]> = {
  resident: residentCase,
  large: largeCase,
  formats: formatsCase,
  cull: cullCase,
  clip: clipCase,
  skin: skinCase,
  morph: morphCase,
  meshes: meshesCase,
  instances: instancesCase,
  street: streetCase,
  overhead: overheadCase,
  pyramid: pyramidCase,
  'instance-tests': instanceTestsCase,
  index: indexCase,
  ray: rayCase,
  moving: movingCase,
  build: indexBuildCase,
  lasso: lassoCase,
  'cpu-ray': cpuRayCase,
  'cpu-lasso': cpuLassoCase,
  'cpu-hover': cpuHoverCase,
  'picker-meshes': (input) => pickerCase('meshes', input),
  'picker-still': (input) => pickerCase('still', input),
  'picker-skinned': (input) => pickerCase('skinned', input),
  'picker-select': pickerSelectCase,
  regions: regionsCase,
  'cpu-regions': cpuRegionsCase,
  touched: touchedCase,
  cpu: cpuCase,
  outputs: outputsCase,
  start: startCase,
  'round-trip': roundTripCase,
  stream: streamCase,
  encode: encodeCase,
};
