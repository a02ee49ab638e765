// Maps each case of plan.ts to the function that lists its contenders.
import { instancesCase, meshesCase, morphCase, skinCase } from './cases/animation.ts';
import { overheadCase, streetCase } from './cases/city.ts';
import { cpuCase, outputsCase } from './cases/cpu.ts';
import { clipCase, cullCase, indexCase } from './cases/culling.ts';
import { cpuHoverCase, cpuRayCase, indexBuildCase, movingCase, rayCase } from './cases/cursor.ts';
import { formatsCase } from './cases/formats.ts';
import { hoverCase, pickerCase } from './cases/hover.ts';
import type { CaseInput } from './cases/input.ts';
import { instanceTestsCase, pyramidCase } from './cases/instance-tests.ts';
import { pickerSelectCase } from './cases/picker-select.ts';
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
  'picker-meshes': pickerCase('balls', 'ObjectBVH'),
  'picker-moving': pickerCase('movingBalls', 'ObjectBVH, refitted'),
  'picker-still': pickerCase('stillModel', 'MeshBVH'),
  'picker-skinned': pickerCase('skinnedModel', 'SkinnedMeshBVH, refitted'),
  'picker-boxes': pickerCase('boxes', 'ObjectBVH'),
  'picker-forest': pickerCase('forest', 'ObjectBVH'),
  'picker-behind': pickerCase('boxesBehind', 'ObjectBVH'),
  'picker-trail': pickerCase('trail', 'ObjectBVH, refitted'),
  // These meshes stay in their places, and their boxes hold every weight, so their tree needs no refit.
  'picker-morphs': pickerCase('morphsBehind', 'ObjectBVH'),
  // ObjectBVH takes no account of an instance's weights, so its answers here are wrong.
  'picker-weights': pickerCase('morphedInstances'),
  'picker-robots': pickerCase('robots', 'ObjectBVH, refitted'),
  'picker-groups': pickerCase('groups', 'MeshBVH'),
  'picker-select': pickerSelectCase,
  'raycast-skin': hoverCase('twistingColumn', 'three.js Raycaster', 'raycast', 'SkinnedMeshBVH, refitted'),
  'raycast-posed': hoverCase('posedColumn', 'three.js Raycaster', 'raycast', 'SkinnedMeshBVH'),
  'raycast-still': hoverCase('stillModel', 'MeshBVH', 'raycast'),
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
