// With WebGPU: one job, encoded every frame. Only a few counts and the cursor's answers come back to the CPU.
import { createEngine, type Job, type Output } from 'clipspace';
import { describeAdapter } from '../bench/adapter.ts';
import type { Backend } from './backend.ts';
import { ask, prepareQueries, type Queries, run } from './queries.ts';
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
  let queries: Queries | undefined;

  function dropQueries(): void {
    for (const query of Object.values(queries ?? {})) query.destroy();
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
      queries = await prepareQueries(engine, scene.geometry, spatialIndex);
    },
    async pick(view, cursor) {
      const answer =
        queries && (await ask(engine, queries.picked, scene.geometry, { ...asDrawn(view), cursor }));
      return answer && { ...answer, value: answer.value.picked };
    },
    async draw(view, outside, lasso) {
      const { visible, clipped } = job!.buffers;
      const start = performance.now();
      run(engine, job!, scene.geometry, view);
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
      const depths = renderer.draw(view, outside);
      const occluder = lasso?.onlySeen
        ? { data: depths, width: depths.width, height: depths.height }
        : undefined;
      const answer =
        lasso &&
        queries &&
        (await ask(engine, queries.selected, scene.geometry, {
          ...asDrawn(view),
          region: lasso.region,
          occluder,
        }));
      const selected = answer && { ...answer, value: answer.value.selected.length };
      renderer.finish(queries?.selected.buffers.selected.indices, selected?.value ?? 0);
      const [indices, pieces] = (await counted).map((bytes) => new Uint32Array(bytes)[0]);
      await device.queue.onSubmittedWorkDone();
      const counts: Record<string, number> =
        scene.model.indices.length > 0 ? { 'visible triangles': indices / 3 } : { inside: indices };
      if (clipped) counts['clipped pieces'] = pieces;
      return {
        counts,
        selected,
        milliseconds,
        drawnFrom: clipped ? 'drawIndirect, from clipped' : 'drawIndexedIndirect, from visible',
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
