// Draws the city, less the towers that are out of view or hidden, and each at the level of detail that its size needs.
// `encodeFrame` is the whole technique. Nothing is read back.
import { type Engine, type Job, prepareDepthPyramid } from 'clipspace';
import { buildView, type Camera } from './cameras.ts';
import {
  type Batch,
  createFilledBuffer,
  createPipelines,
  Painter,
  type Target,
  type TargetFormats,
} from './painter.ts';
import { buildTower, type Mesh, TOWER_BOX } from './tower.ts';

/** A job always culls to the frustum, so `occlusion` and `levels` each imply `frustum`. */
export interface Switches {
  frustum: boolean;
  occlusion: boolean;
  levels: boolean;
}

/** Each level of detail draws the towers whose size on the screen is in its range, in pixels. The ranges abut. */
export const LEVEL_SIZES = [
  [240, Infinity],
  [80, 240],
  [0, 80],
];

/** The towers that hide others are drawn at the coarsest level, since every level has the same outline. */
const OCCLUDER_LEVEL = LEVEL_SIZES.length - 1;
/** A smaller tower hides too little to pay for drawing it twice. From far above, none is so large. */
const OCCLUDER_SIZES = [16, Infinity];

export interface Renderer {
  /** Records a whole frame, and returns what that draws. Submit it before you record the next. */
  encodeFrame(encoder: GPUCommandEncoder, target: Target, camera: Camera, switches: Switches): Batch[];
  /** There is a job for each level of detail. Without `levels`, only the first is used. */
  readonly jobs: Job<'visibleInstances'>[];
  destroy(): void;
}

/** Creates a renderer of the towers that `city` has a matrix for, on the engine's device. */
export async function createRenderer(
  engine: Engine,
  city: Float32Array<ArrayBuffer>,
  formats: TargetFormats,
): Promise<Renderer> {
  const { device } = engine;
  const meshes = LEVEL_SIZES.map((_, level) => buildTower(level));
  const painter = new Painter(device, await createPipelines(device, formats), meshes);
  const pyramid = await prepareDepthPyramid(engine);

  // The jobs have the same box and instances, so they agree on the size of every tower.
  const instances = createFilledBuffer(device, city, GPUBufferUsage.STORAGE | GPUBufferUsage.VERTEX);
  const prepareJob = ({ positions, indices }: Mesh): Promise<Job<'visibleInstances'>> =>
    engine.prepare(
      { positions: { data: positions, format: 'float32x3' }, indices, instances, box: TOWER_BOX },
      { outputs: ['visibleInstances'] },
    );
  const jobs = await Promise.all(meshes.map(prepareJob));
  const occluderJob = await prepareJob(meshes[OCCLUDER_LEVEL]);
  const occluders: Batch[] = [{ level: OCCLUDER_LEVEL, ...occluderJob.buffers.visibleInstances }];
  const lists: Batch[] = jobs.map((job, level) => ({ level, ...job.buffers.visibleInstances }));
  const everyTower: Batch[] = [{ level: 0, matrices: instances, count: city.length / 16 }];

  function encodeFrame(
    encoder: GPUCommandEncoder,
    target: Target,
    camera: Camera,
    switches: Switches,
  ): Batch[] {
    const { frustum, occlusion, levels } = switches;
    const { width, height } = target.depth;
    const view = buildView(camera, width, height);
    painter.setCamera(camera, view);
    if (!frustum && !occlusion && !levels) {
      painter.drawPicture(encoder, target, everyTower);
      return everyTower;
    }

    const batches = levels ? lists : [lists[0]];
    if (occlusion) {
      // The list still holds the last frame's occluders. Seen from the new camera, they hide most of the towers.
      painter.drawDepth(encoder, target, occluders);
      pyramid.encode(encoder, { ...view, occluder: { data: target.depth, width, height } });
      occluderJob.encode(encoder, { ...view, instanceOccluder: pyramid, instanceSize: OCCLUDER_SIZES });
    }
    for (const { level } of batches) {
      jobs[level].encode(encoder, {
        ...view,
        instanceOccluder: occlusion ? pyramid : undefined,
        instanceSize: levels ? LEVEL_SIZES[level] : undefined,
      });
    }
    painter.drawPicture(encoder, target, batches);
    return batches;
  }

  function destroy(): void {
    for (const owned of [...jobs, occluderJob, pyramid, painter, instances]) owned.destroy();
  }

  return { encodeFrame, jobs, destroy };
}
