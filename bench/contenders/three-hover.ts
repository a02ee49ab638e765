// Times a way to hover over a three.js scene. The cases load the scenes and the methods through this module.
import type { Runner } from '../race.ts';
import { type HoverScene, pointAtMiddle, showFrame } from '../scenes/stage.ts';
import { type Answer, checkAnswers } from './hover-check.ts';
import type { HoverMethod } from './hover-methods.ts';

export { buildScene } from '../scenes/index.ts';
export { findExpectedAnswers } from './hover-check.ts';
export * as methods from './hover-methods.ts';

/** This many picks start any index, which is then built while the page is idle. */
const FIRST_PICKS = 10;
const IDLE_MILLISECONDS = 1500;

/** Returns the milliseconds of a pick in each of so many frames. Animating the scene is left out. */
async function timePicks(scene: HoverScene, method: HoverMethod, frameCount: number): Promise<number> {
  const point = scene.point ?? pointAtMiddle;
  const pointers = Array.from({ length: frameCount }, (_, frame) => point(frame));
  let time = 0;
  let start = performance.now();
  for (const [frame, pointer] of pointers.entries()) {
    if (scene.animate) {
      time += performance.now() - start;
      showFrame(scene, frame);
      start = performance.now();
    }
    await method.pick(pointer);
  }
  return time + performance.now() - start;
}

export async function createHoverRunner(
  scene: HoverScene,
  method: HoverMethod,
  expected: Answer[],
): Promise<Runner> {
  if (method.needsIdleTime) {
    await timePicks(scene, method, FIRST_PICKS);
    await new Promise((resolve) => setTimeout(resolve, IDLE_MILLISECONDS));
  }
  return {
    run: async (repeats) => ({ time: await timePicks(scene, method, repeats) }),
    check: () => checkAnswers(scene, method, expected),
    dispose: method.dispose,
  };
}
