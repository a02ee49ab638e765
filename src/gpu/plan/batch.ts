// A batch is a tile of primitives, together with all that a kernel needs to put them together.
import { instanceCount } from '../../geometry/mesh.ts';
import { type Assembly, countPerInstance } from './assembly.ts';
import {
  type BatchLayout,
  indexFields,
  matrixFields,
  positionFields,
  stageFields,
} from './batch-bindings.ts';
import { formatConstants } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Shader } from './shader.ts';
import { createStep, type Step, type StepFields } from './step.ts';
import { clampTile, type Tile } from './tiles.ts';

/** As many primitives as fit the bindings: part of one instance, or several whole ones. */
export class Batch implements BatchLayout {
  readonly planner: Planner;
  readonly assembly: Assembly;
  /** Its part of the mesh at its largest. */
  readonly tile: Tile;
  /** What is left of that tile in the live mesh. */
  readonly liveTile: Tile;
  /** Its position among the batches of its set. */
  readonly ordinal: number;
  /** The most primitives that it can hold. */
  readonly capacity: number;
  /** The primitives that it holds in the live mesh. */
  readonly count: number;
  /** The number, through all instances, of the primitive after the last that it can hold. */
  readonly end: number;
  /** The names that `once` has been called with. */
  readonly #planned = new Set<string>();

  constructor(planner: Planner, assembly: Assembly, tile: Tile, ordinal: number) {
    const { mesh, live } = planner;
    this.planner = planner;
    this.assembly = assembly;
    this.tile = tile;
    this.liveTile = clampTile(tile, instanceCount(live), countPerInstance(live, assembly).primitives);
    this.ordinal = ordinal;
    this.capacity = tile.instances * tile.count;
    this.count = this.liveTile.instances * this.liveTile.count;
    const lastInstance = tile.firstInstance + tile.instances - 1;
    this.end = lastInstance * countPerInstance(mesh, assembly).primitives + tile.first + tile.count;
  }

  /**
   * Whether its kernels gain by arrays of fixed lengths. A batch that starts at a later instance cannot have
   * them, since its bindings move when the mesh gets shorter.
   */
  get hasFixedLengths(): boolean {
    return this.capacity >= this.planner.tuning.fixedRun && this.tile.firstInstance === 0;
  }

  /** Whether a spatial index serves it. */
  get hasSpatialIndex(): boolean {
    return this.assembly.hasSpatialIndex;
  }

  /** Plans steps that several outputs need. The first to ask for a name gets them, and the rest get none. */
  once(name: string, planSteps: () => Step[]): Step[] {
    if (this.#planned.has(name)) return [];
    this.#planned.add(name);
    return planSteps();
  }

  /**
   * Plans a dispatch of a kernel that includes batch.wgsl. `extra` adds to the batch's fields, or overrides
   * them.
   */
  step(shader: Shader, entry: string, threads: number, ...extra: StepFields[]): Step {
    return createStep(
      shader,
      entry,
      threads,
      this.#assemblyFields(),
      indexFields(this),
      stageFields(this),
      matrixFields(this),
      positionFields(this),
      ...extra,
    );
  }

  /**
   * Describes the batch and its topology. A busy kernel reads the topology from overrides, and a kernel that
   * serves every topology reads it from the uniform.
   */
  #assemblyFields(): StepFields {
    const { planner, tile, assembly } = this;
    const { corners, traits } = assembly;
    const indexBytes = assembly.indices?.bytes ?? 0;
    const perInstance = countPerInstance(planner.live, assembly);
    const positions = planner.fetched('positions');
    const format = formatConstants(positions);
    const isAlignedF32 = positions.kind === 'float' && positions.bytes === 4 && format.UNIT > 1;
    return {
      constants: {
        ...format,
        PLAIN: isAlignedF32,
        CORNERS: corners,
        INDEX_BYTES: indexBytes,
        TRAITS: traits,
        INSTANCE_BYTES: planner.mesh.instances?.bytes ?? 0,
      },
      params: {
        firstInstance: tile.firstInstance,
        firstPrimitive: tile.first,
        count: this.count,
        primitivesPerInstance: perInstance.primitives,
        verticesPerInstance: perInstance.vertices,
        corners,
        indexBytes,
        traits,
      },
    };
  }
}
