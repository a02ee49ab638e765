// The backend for WebGPU. One job is encoded every frame and drawn from, and another answers the cursor and the lasso.
// Only a few counts and those answers come back to the CPU.
import {
  createEngine,
  type Engine,
  type Geometry,
  type Job,
  type Output,
  type Outputs,
  type View,
} from 'clipspace';
import { describeAdapter } from '../../bench/adapter.ts';
import {
  type Backend,
  type FrameReport,
  type FrameRequest,
  type HoverAnswers,
  type Lasso,
  type SceneOptions,
  type Swap,
  type Timed,
  timed,
  type VertexStages,
} from './backend.ts';
import { asDrawn } from './conventions.ts';
import { hoverOnCpu } from './cpu-backend.ts';
import { createDepthReader, type DepthReader } from './depth-readback.ts';
import type { PerPicture } from './dom.ts';
import { createPipelines } from './pipelines.ts';
import { type DrawCounts, readDrawCounts, readVertexStages } from './readback.ts';
import { Renderer } from './renderer.ts';
import { type ExplorerScene, hasFaces } from './scene.ts';
import type { FullView } from './views.ts';

const QUERY_OUTPUTS = ['picked', 'nearest', 'selected', 'touched'] as const;
type QueryOutput = (typeof QUERY_OUTPUTS)[number];

/** Beyond this, the pieces of `clipped` would take too much memory, and the page draws `visible` instead. */
const MAX_CLIPPED_TRIANGLES = 1_000_000;

function chooseOutputs({ model, copies }: ExplorerScene, isDraft: boolean): Output[] {
  const outputs: Output[] = ['clip', 'codes', 'ndc', 'window', 'normals', 'visible'];
  // The clipper takes as long to compile as all the rest together.
  if (isDraft) return outputs;
  const triangleCount = (copies * model.indices.length) / 3;
  if (triangleCount > 0 && triangleCount <= MAX_CLIPPED_TRIANGLES) outputs.push('clipped');
  return outputs;
}

/** Gives a job the pose that its geometry has at present. */
function updatePose(job: Pick<Job, 'update'>, { skin, morph }: Geometry): void {
  if (!skin) return;
  job.update({ skin: skin.matrices as Float32Array, morph: morph?.weights as number[] | undefined });
}

/** Labels a frame's counts, and says how the renderer drew it. */
function describeDraw(scene: ExplorerScene, drawn: DrawCounts): Pick<FrameReport, 'counts' | 'drawnFrom'> {
  const { visibleIndices, clippedPieces } = drawn;
  if (!hasFaces(scene)) return { counts: { inside: visibleIndices }, drawnFrom: 'drawIndexed, from visible' };
  const counts = { 'visible triangles': visibleIndices / 3 };
  if (clippedPieces === undefined) return { counts, drawnFrom: 'drawIndexedIndirect, from visible' };
  return { counts: { ...counts, 'clipped pieces': clippedPieces }, drawnFrom: 'drawIndirect, from clipped' };
}

class GpuBackend implements Backend {
  readonly processor = 'GPU';
  readonly name: string;
  readonly software: boolean;
  readonly #engine: Engine;
  readonly #device: GPUDevice;
  readonly #renderer: Renderer;
  readonly #readDepths: DepthReader;
  #scene: ExplorerScene | undefined;
  #frameJob: Job<Output> | undefined;
  #queryJob: Job<QueryOutput> | undefined;
  /** This is the depth image of the last frame, if hidden vertices are to be left out. */
  #occluder: { data: GPUTexture; width: number; height: number } | undefined;

  constructor(engine: Engine, renderer: Renderer) {
    const adapter = describeAdapter(engine.device);
    this.name = adapter.name;
    this.software = adapter.software;
    this.#engine = engine;
    this.#device = engine.device;
    this.#renderer = renderer;
    this.#readDepths = createDepthReader(engine.device);
  }

  async prepareScene(scene: ExplorerScene, { passes, isDraft }: SceneOptions): Promise<Swap> {
    // The old job goes only once the new one exists, so a model that does not fit leaves the page as it was.
    const job = await this.#engine.prepare(scene.geometry, {
      outputs: chooseOutputs(scene, isDraft),
      passes,
    });
    return () => {
      this.#frameJob?.destroy();
      this.#replaceQueryJob(undefined);
      this.#frameJob = job;
      this.#scene = scene;
      this.#renderer.load(scene, job.buffers);
    };
  }

  async prepareQueries({ spatialIndex }: { spatialIndex: boolean }): Promise<Swap> {
    const scene = this.#scene!;
    const job = await this.#engine.prepare(scene.geometry, { outputs: QUERY_OUTPUTS, spatialIndex });
    return () => {
      if (scene === this.#scene) this.#replaceQueryJob(job);
      else job.destroy();
    };
  }

  async draw({ views, lasso, onlySeen }: FrameRequest): Promise<FrameReport> {
    const device = this.#device;
    const scene = this.#scene!;
    const job = this.#frameJob!;
    updatePose(job, scene.geometry);
    if (this.#queryJob) updatePose(this.#queryJob, scene.geometry);

    // Run the pipeline. Drawing waits for it only so that the time shown is the pipeline's alone.
    const start = performance.now();
    const encoder = device.createCommandEncoder();
    job.encode(encoder, views.camera);
    device.queue.submit([encoder.finish()]);
    const [milliseconds, drawCounts] = await Promise.all([
      device.queue.onSubmittedWorkDone().then(() => performance.now() - start),
      readDrawCounts(device, job.buffers),
    ]);

    // Draw the model, and then what the lasso holds, which may depend on the model's depth image.
    const depths = this.#renderer.draw(views, drawCounts.visibleIndices);
    this.#occluder = onlySeen ? { data: depths, width: depths.width, height: depths.height } : undefined;
    const selection = await this.#drawLasso(views.camera, lasso);
    await device.queue.onSubmittedWorkDone();
    return { ...describeDraw(scene, drawCounts), selection, milliseconds };
  }

  async hover(camera: FullView, cursor: View['cursor']): Promise<HoverAnswers> {
    if (!this.#queryJob) {
      // The depth image is a texture, which the CPU cannot read.
      const seesThrough = this.#occluder !== undefined;
      return { ...(await hoverOnCpu(this.#scene!, camera, cursor)), seesThrough };
    }
    const view = { ...asDrawn(camera), cursor, occluder: this.#occluder };
    const picked = await this.#ask(view, 'picked');
    const nearest = await this.#ask(view, 'nearest');
    return { processor: 'GPU', seesThrough: false, picked, nearest };
  }

  read(): Promise<Partial<Outputs>> {
    return this.#frameJob!.read();
  }

  async readOccluder(): Promise<View['occluder']> {
    if (!this.#occluder) return undefined;
    return { ...this.#occluder, data: await this.#readDepths(this.#occluder.data) };
  }

  readVertex(vertex: number): Promise<VertexStages> {
    return readVertexStages(this.#device, this.#frameJob!.buffers, vertex);
  }

  async computeClip(geometry: Geometry, view: View): Promise<Float32Array> {
    const { clip } = await this.#engine.transform(geometry, view, { outputs: ['clip'] });
    return clip;
  }

  /** Finishes the camera's picture, with what any lasso holds tinted, and returns that. */
  async #drawLasso(camera: FullView, lasso: Lasso | undefined): Promise<Timed<Uint32Array> | undefined> {
    if (!lasso || !this.#queryJob) {
      this.#renderer.finish();
      return undefined;
    }
    const view = { ...asDrawn(camera), region: lasso.region, occluder: this.#occluder };
    const selection = await this.#ask(view, lasso.output);
    this.#renderer.finish({
      indices: this.#queryJob.buffers[lasso.output].indices,
      count: selection.value.length,
      areFaces: lasso.output === 'touched',
    });
    return selection;
  }

  async #ask<O extends QueryOutput>(view: View, output: O): Promise<Timed<Outputs[O]>> {
    // Earlier drawing is no part of the time.
    await this.#device.queue.onSubmittedWorkDone();
    return timed(async () => {
      const result = await this.#queryJob!.run(view, { outputs: [output] });
      return result[output];
    });
  }

  #replaceQueryJob(job: Job<QueryOutput> | undefined): void {
    this.#queryJob?.destroy();
    this.#queryJob = job;
  }
}

export async function createGpuBackend(canvases: PerPicture<HTMLCanvasElement>): Promise<Backend> {
  const engine = await createEngine();
  const pipelines = await createPipelines(engine.device);
  return new GpuBackend(engine, new Renderer(engine.device, pipelines, canvases));
}
