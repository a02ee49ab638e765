// These cases pick and select in three.js scenes, with the picker of `clipspace/three`.
import { threePicker } from '../contenders/libraries.ts';
import type { SceneName } from '../contenders/three-picker.ts';
import { type Contender, withFirstAsYardstick } from '../race.ts';
import type { CaseInput } from './input.ts';
import { buildShapes } from './shapes.ts';

/** Each contender builds a scene for itself. */
export function pickerCase(sceneName: SceneName, { model, size }: CaseInput): Contender[] {
  return [
    ...threePicker('three.js Raycaster', 'yardstick', (three) =>
      three.hoverWithRaycaster(three.buildScene(sceneName, model, size)),
    ),
    ...threePicker('picker.pick', 'ours', (three) =>
      three.hoverWithPicker(three.buildScene(sceneName, model, size)),
    ),
  ];
}

export function pickerSelectCase({ size }: CaseInput): Contender[] {
  const contenders = buildShapes().flatMap(({ name, view }) =>
    threePicker(name, 'ours', (three) => three.selectBoxes(size, view.region!)),
  );
  return withFirstAsYardstick(contenders);
}
