// These cases find what is under the cursor in three.js scenes, with the picker and with `raycast`.
import type { Answer } from '../contenders/hover-check.ts';
import type * as methods from '../contenders/hover-methods.ts';
import { threeHover } from '../contenders/libraries.ts';
import { type Contender, withFirstAsYardstick } from '../race.ts';
import type { Role } from '../report.ts';
import type { SceneName } from '../scenes/index.ts';
import type { CaseInput } from './input.ts';

const CONTENDERS = {
  'picker.pick': { role: 'ours', method: 'withPicker' },
  raycast: { role: 'ours', method: 'withRaycast' },
  'three.js Raycaster': { role: 'peer', method: 'withRaycaster' },
  MeshBVH: { role: 'peer', method: 'withMeshBvh' },
  ObjectBVH: { role: 'peer', method: 'withObjectBvh' },
  'ObjectBVH, refitted': { role: 'peer', method: 'withRefittedObjectBvh' },
  SkinnedMeshBVH: { role: 'peer', method: 'withSkinnedMeshBvh' },
  'SkinnedMeshBVH, refitted': { role: 'peer', method: 'withRefittedSkinnedMeshBvh' },
} satisfies Record<string, { role: Role; method: keyof typeof methods }>;

type ContenderName = keyof typeof CONTENDERS;
type Case = (input: CaseInput) => Contender[];

/** The first contender is the yardstick. Each builds the scene for itself, and all must give the same answers. */
export function hoverCase(sceneName: SceneName, ...names: ContenderName[]): Case {
  return ({ model, size }) => {
    let expected: Answer[] | undefined;
    const contenders = names.flatMap((name) => {
      const { role, method } = CONTENDERS[name];
      return threeHover(name, role, async (three) => {
        expected ??= await three.findExpectedAnswers(three.buildScene(sceneName, size, model));
        const scene = three.buildScene(sceneName, size, model);
        return three.createHoverRunner(scene, three.methods[method](scene), expected);
      });
    });
    return withFirstAsYardstick(contenders);
  };
}

/** Races the picker against Raycaster, and against any tree that suits the scene. */
export function pickerCase(sceneName: SceneName, ...trees: ContenderName[]): Case {
  return hoverCase(sceneName, 'three.js Raycaster', 'picker.pick', ...trees);
}
