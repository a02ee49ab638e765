// Puts one question to many draws, each on the CPU or the GPU.
import { transformCpu } from '../../cpu/fast.ts';
import { prepareCpu } from '../../cpu/job.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';
import type { DrawResults, GpuTester } from './gpu.ts';
import type { SceneItem } from './items.ts';
import type { SkipObject } from './walk.ts';

/** With fewer primitives, an index saves too little. */
const LARGE = 4096;

/** One call of the picker. */
export interface PickerCall {
  /** Of the world, with the cursor or the region. */
  view: View;
  /** In the scene's order. */
  items: SceneItem[];
  gpu?: GpuTester;
  skip: SkipObject;
}

export interface DrawTest {
  item: SceneItem;
  draw: Draw;
  view: View;
}

export function buildDrawTests(thing: SceneItem, view: View): DrawTest[] {
  return thing.draws.map((draw) => ({
    item: thing,
    draw,
    view: { ...view, model: thing.model, clipPlanes: draw.clipPlanes },
  }));
}

function onCpu<O extends keyof DrawResults>(
  { draw: { submesh, geometry }, view }: DrawTest,
  output: O,
): DrawResults[O] {
  const { morph, skin } = geometry;
  const spatialIndex = submesh.primitives >= LARGE && !morph && !skin;
  const prepare = (): ReturnType<typeof prepareCpu<keyof DrawResults>> =>
    prepareCpu(geometry, { outputs: ['picked', 'touched'], spatialIndex });
  const [job, options] = [submesh.jobs.get('cpu', geometry, prepare, spatialIndex), { outputs: [output] }];
  if (morph || skin) job?.update({ morph: morph?.weights as number[], skin: skin?.matrices as Float32Array });
  return (job ? job.run(view, options) : transformCpu(geometry, view, options))[output];
}

/**
 * Hands each answer to `take`. The GPU starts first, and the CPU answers all of its share before this returns, in order,
 * leaving out the questions that are no longer `isOpen` by then.
 */
export async function runDrawTests<O extends keyof DrawResults>(
  { gpu, skip }: PickerCall,
  questions: DrawTest[],
  output: O,
  isOpen: (question: DrawTest) => boolean,
  take: (question: DrawTest, answer: DrawResults[O]) => void,
): Promise<void> {
  const answer = (question: DrawTest, given?: DrawResults[O]): void => {
    try {
      if (isOpen(question)) take(question, given === undefined ? onCpu(question, output) : given);
    } catch (error) {
      skip(question.item.id.object, error);
    }
  };
  const jobs = questions.map(({ draw }) => gpu?.jobFor(draw, output));
  const heavy = questions.flatMap((question, i) => (jobs[i] ? [{ ...question, job: jobs[i] }] : []));
  const running = heavy.length > 0 ? gpu!.run(heavy, output) : undefined;
  questions.forEach((question, i) => jobs[i] || answer(question));
  const answers = running && (await running);
  heavy.forEach((question, i) => answer(question, answers?.[i]));
}
