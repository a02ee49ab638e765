// This case selects in a three.js scene, with the picker of `clipspace/three`.
import { threeSelect } from '../contenders/libraries.ts';
import { type Contender, withFirstAsYardstick } from '../race.ts';
import type { CaseInput } from './input.ts';
import { buildShapes } from './shapes.ts';

export function pickerSelectCase({ size }: CaseInput): Contender[] {
  const contenders = buildShapes().flatMap(({ name, view }) =>
    threeSelect(name, 'ours', (three) => three.selectBoxes(size, view.region!)),
  );
  return withFirstAsYardstick(contenders);
}
