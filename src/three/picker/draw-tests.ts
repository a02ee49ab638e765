// Tests many draws against the cursor or the region, each on the CPU or the GPU.
import type { Camera } from 'three';
import { transformCpu } from '../../cpu/fast.ts';
import { prepareCpu } from '../../cpu/job.ts';
import type { Outputs } from '../../geometry/outputs.ts';
import type { View } from '../../viewing/view.ts';
import type { Draw } from './draws.ts';
import type { GpuRun, GpuTester, PickerOutput } from './gpu.ts';
import type { SceneItem } from './search.ts';
import { updatePose } from './jobs.ts';
import type { SkipObject } from './walk.ts';

/** With fewer primitives, a spatial index saves too little. */
const MIN_INDEXED_PRIMITIVES = 4096;

/** One call of the picker, after its walk of the scene. */
export interface PickerCall {
  camera: Camera;
  /** The camera's view of the world, with the cursor or the region. */
  view: View;
  /** The items whose boxes reach the cursor or the region, in the scene's order. */
  items: SceneItem[];
  gpu?: GpuTester;
  skip: SkipObject;
}

/** One draw of an item, to be tested in a view that has the item's model matrix and the draw's clip planes. */
export interface DrawTest {
  item: SceneItem;
  draw: Draw;
  view: View;
}

/** Says which output is wanted of some tests, and takes their results. */
interface DrawTestHandler<O extends PickerOutput> {
  output: O;
  /** Whether a test could still change the call's answer, after the results so far. If not, it is left out. */
  isNeeded(test: DrawTest): boolean;
  onResult(test: DrawTest, result: Outputs[O]): void;
}

export function buildDrawTests(item: SceneItem, view: View): DrawTest[] {
  return item.draws.map((draw) => ({
    item,
    draw,
    view: { ...view, model: item.model, clipPlanes: draw.clipPlanes },
  }));
}

function runOnCpu<O extends PickerOutput>({ draw, view }: DrawTest, output: O): Outputs[O] {
  const { submesh, geometry } = draw;
  const isPosed = geometry.morph || geometry.skin;
  const spatialIndex = !isPosed && submesh.primitives >= MIN_INDEXED_PRIMITIVES;
  const job = submesh.jobs.get(geometry, {
    purpose: 'cpu',
    prepare: () => prepareCpu(geometry, { outputs: ['picked', 'touched'], spatialIndex }),
    isSlow: spatialIndex,
  });

  const options = { outputs: [output] };
  if (!job) return transformCpu(geometry, view, options)[output];
  updatePose(job, geometry);
  return job.run(view, options)[output];
}

/** Hands on the result of a test that is still needed. The CPU works it out unless the GPU has. */
function finishTest<O extends PickerOutput>(
  call: PickerCall,
  test: DrawTest,
  handler: DrawTestHandler<O>,
  gpuResult?: Outputs[O],
): void {
  if (!handler.isNeeded(test)) return;
  try {
    // A result of null is a miss, so `??` would not do.
    const result = gpuResult === undefined ? runOnCpu(test, handler.output) : gpuResult;
    handler.onResult(test, result);
  } catch (error) {
    call.skip(test.item.id.object, error);
  }
}

/**
 * Runs the tests, and hands each result to the handler. The GPU starts on its share first, and the CPU does all of its
 * own, in order, before this returns. The CPU also does any that the GPU leaves to it.
 */
export async function runDrawTests<O extends PickerOutput>(
  call: PickerCall,
  tests: DrawTest[],
  handler: DrawTestHandler<O>,
): Promise<void> {
  const cpuTests: DrawTest[] = [];
  const gpuTests: (DrawTest & GpuRun)[] = [];
  for (const test of tests) {
    const job = call.gpu?.findJob(test.draw, handler.output);
    if (job) gpuTests.push({ ...test, job });
    else cpuTests.push(test);
  }

  const pending = gpuTests.length > 0 ? call.gpu!.run(gpuTests, handler.output) : undefined;
  for (const test of cpuTests) finishTest(call, test, handler);
  if (!pending) return;

  const gpuResults = await pending;
  gpuTests.forEach((test, i) => finishTest(call, test, handler, gpuResults[i]));
}
