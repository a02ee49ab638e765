import { instanceCount } from '../../geometry/mesh.ts';
import { type Assembly, countsOf } from './assembly.ts';
import { indexFields, positionFields, stageFields } from './batch-bindings.ts';
import { formatOf } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Shader } from './shader.ts';
import { type Step, type StepFields, createStep } from './step.ts';
import { type Tile, within } from './tiles.ts';

/** Part of one instance, or several whole ones. */
export class Batch {
  readonly job: Planner;
  readonly assembly: Assembly;
  readonly tile: Tile;
  /** What is left of it now. */
  readonly now: Tile;
  readonly ordinal: number;
  /** The primitives that it has room for, and those that it has now. */
  readonly room: number;
  readonly count: number;
  /** The number of the primitive after the last that it has room for. */
  readonly end: number;
  readonly #done = new Set<string>();

  constructor(job: Planner, assembly: Assembly, tile: Tile, ordinal: number) {
    const now = within(tile, instanceCount(job.live), countsOf(job.live, assembly).primitives);
    this.job = job;
    this.assembly = assembly;
    this.tile = tile;
    this.now = now;
    this.ordinal = ordinal;
    this.room = tile.instances * tile.count;
    this.count = now.instances * now.count;
    this.end =
      (tile.firstInstance + tile.instances - 1) * countsOf(job.mesh, assembly).primitives +
      tile.first +
      tile.count;
  }

  /** Whether its kernels gain by arrays of fixed lengths. A later instance's bindings move when the mesh gets shorter. */
  get isFixed(): boolean {
    return this.room >= this.job.tuning.fixedRun && this.tile.firstInstance === 0;
  }

  get isIndexed(): boolean {
    return this.assembly.indexed;
  }

  /** Steps that several outputs need: they go to the first that asks. */
  once(name: string, steps: () => Step[]): Step[] {
    if (this.#done.has(name)) return [];
    this.#done.add(name);
    return steps();
  }

  /** A dispatch of a kernel that includes batch.wgsl. */
  step(shader: Shader, entry: string, threads: number, ...own: StepFields[]): Step {
    const { job, tile, assembly, count } = this;
    const { corners, traits } = assembly;
    const indexBytes = assembly.indices?.bytes ?? 0;
    const { vertices, primitives } = countsOf(job.live, assembly);
    const format = formatOf(job.fetched('positions'));
    const constants = {
      ...format,
      PLAIN: format.KIND === 0 && format.BYTES === 4 && format.UNIT > 1,
      CORNERS: corners,
      INDEX_BYTES: indexBytes,
      TRAITS: traits,
      INSTANCE_BYTES: job.mesh.instances?.bytes ?? 0,
    };
    const place = { firstInstance: tile.firstInstance, firstPrimitive: tile.first };
    const sizes = { count, primitivesPerInstance: primitives, verticesPerInstance: vertices };
    const params = { ...place, ...sizes, corners, indexBytes, traits };
    const bindings = [indexFields(this), stageFields(this), positionFields(this)];
    return createStep(shader, entry, threads, { constants, params }, ...bindings, ...own);
  }
}
