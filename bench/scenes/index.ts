// Names the three.js scenes that are hovered over.
import type { Model } from '../../apps/models/model.ts';
import { buildBoxes, buildBoxesBehind, buildForest, buildMorphedInstances } from './instances.ts';
import {
  buildBalls,
  buildGroups,
  buildMorphsBehind,
  buildMovingBalls,
  buildStillModel,
  buildTrail,
} from './meshes.ts';
import { buildRobots } from './robots.ts';
import { buildPosedColumn, buildSkinnedModel, buildTwistingColumn } from './skins.ts';
import { type HoverScene, showFrame } from './stage.ts';

const BUILDERS = {
  balls: buildBalls,
  movingBalls: buildMovingBalls,
  morphsBehind: buildMorphsBehind,
  stillModel: buildStillModel,
  groups: buildGroups,
  trail: buildTrail,
  boxes: buildBoxes,
  boxesBehind: buildBoxesBehind,
  forest: buildForest,
  morphedInstances: buildMorphedInstances,
  skinnedModel: buildSkinnedModel,
  twistingColumn: buildTwistingColumn,
  posedColumn: buildPosedColumn,
  robots: buildRobots,
};

export type SceneName = keyof typeof BUILDERS;

/** Builds a scene, as it is in frame 0. */
export function buildScene(name: SceneName, size: number, model: Model): HoverScene {
  const scene = BUILDERS[name](size, model);
  showFrame(scene, 0);
  return scene;
}
