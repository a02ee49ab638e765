// With WebGPU: one job, encoded every frame, and another for the cursor. Only a few counts and the cursor's answers come back to the CPU.
import { createEngine, type Job, type Output, type View } from 'clipspace';
import { describeAdapter } from '../../bench/adapter.ts';
import type { Backend } from './backend.ts';
import { ask, keepPose, type Question, QUESTIONS } from './queries.ts';
import { createRenderer } from './renderer.ts';
import type { Scene } from './scene.ts';
import { asDrawn } from './settings.ts';

/** Beyond this, the pieces of `clipped` would take too much memory, and the page draws `visible` instead. */
const MAX_CLIPPED = 1_000_000;

export async function gpuBackend(canvases: HTMLCanvasElement[]): Promise<Backend> {
  const engine = await createEngine();
  const { device } = engine;
  const renderer = await createRenderer(device, canvases);
  let job: Job<Output> | undefined;
  let scene: Scene;
  let queries: Job<Question> | undefined;
  let occluder: View['occluder'];

  function dropQueries(): void {
    queries?.destroy();
    queries = undefined;
  }

  /** Reads 16 bytes from each of a few buffers. */
  async function peek(places: [buffer: GPUBuffer, offset: number, size?: number][]): Promise<ArrayBuffer[]> {
    const staging = device.createBuffer({
      size: 16 * places.length,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    const encoder = device.createCommandEncoder();
    places.forEach(([buffer, offset, size = 16], i) =>
      encoder.copyBufferToBuffer(buffer, offset, staging, 16 * i, size),
    );
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    const all = staging.getMappedRange();
    const parts = places.map(([, , size = 16], i) => all.slice(16 * i, 16 * i + size));
    staging.destroy();
    return parts;
  }

  return {
    unit: 'GPU',
    ...describeAdapter(device),
    async load(next, passes) {
      const triangles = (next.copies * next.model.indices.length) / 3;
      const outputs: Output[] = ['clip', 'codes', 'ndc', 'window', 'normals', 'visible'];
      if (triangles > 0 && triangles <= MAX_CLIPPED) outputs.push('clipped');
      // The old job goes only once the new one exists, so a model that does not fit leaves the page as it was.
      const prepared = await engine.prepare(next.geometry, { outputs, passes });
      job?.destroy();
      dropQueries();
      [job, scene] = [prepared, next];
      renderer.load(scene, job.buffers);
    },
    async loadQueries(spatialIndex) {
      dropQueries();
      queries = await engine.prepare(scene.geometry, { outputs: QUESTIONS, spatialIndex });
    },
    async hover(camera, cursor) {
      if (!queries) return undefined;
      const view = { ...asDrawn(camera), cursor, occluder };
      return {
        picked: await ask(device, queries, view, 'picked'),
        nearest: await ask(device, queries, view, 'nearest'),
      };
    },
    async draw(view, outside, lasso, onlySeen) {
      const { visible, clipped } = job!.buffers;
      for (const each of [job, queries]) if (each) keepPose(each, scene.geometry);
      const [start, encoder] = [performance.now(), device.createCommandEncoder()];
      job!.encode(encoder, view);
      device.queue.submit([encoder.finish()]);
      const done = device.queue.onSubmittedWorkDone().then(() => performance.now() - start);
      const counted = peek(
        clipped
          ? [
              [visible.indirect, 0, 4],
              [clipped.indirect, 16, 4],
            ]
          : [[visible.indirect, 0, 4]],
      );
      // Drawing waits for the pipeline only so that the time shown is the pipeline's alone.
      const milliseconds = await done;
      const [indices, pieces] = (await counted).map((bytes) => new Uint32Array(bytes)[0]);
      const depths = renderer.draw(view, outside, indices);
      occluder = onlySeen ? { data: depths, width: depths.width, height: depths.height } : undefined;
      const answer =
        lasso &&
        queries &&
        (await ask(device, queries, { ...asDrawn(view), region: lasso.region, occluder }, lasso.output));
      const selected = answer && { ...answer, value: answer.value.length };
      renderer.finish(
        selected && {
          indices: queries!.buffers[lasso.output].indices,
          count: selected.value,
          areFaces: lasso.output === 'touched',
        },
      );
      await device.queue.onSubmittedWorkDone();
      const counts: Record<string, number> =
        scene.model.indices.length > 0 ? { 'visible triangles': indices / 3 } : { inside: indices };
      if (clipped) counts['clipped pieces'] = pieces;
      return {
        counts,
        selected,
        milliseconds,
        drawnFrom: clipped
          ? 'drawIndirect, from clipped'
          : `drawIndexed${scene.model.indices.length > 0 ? 'Indirect' : ''}, from visible`,
      };
    },
    read: () => job!.read(),
    async readVertex(vertex) {
      const { clip, ndc, window, codes } = job!.buffers;
      const parts = await peek([
        [clip, 16 * vertex],
        [ndc, 16 * vertex],
        [window, 16 * vertex],
        [codes, 4 * vertex, 4],
      ]);
      return {
        clip: new Float32Array(parts[0]),
        ndc: new Float32Array(parts[1]),
        window: new Float32Array(parts[2]),
        codes: new Uint32Array(parts[3]),
      };
    },
    clipOf: async (geometry, view) => (await engine.transform(geometry, view, { outputs: ['clip'] })).clip,
  };
}
