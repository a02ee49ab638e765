// Cuts a mesh's primitives into batches that fit the bindings.
import gatherShader from '../../../shaders/kernels/gather.wgsl';
import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { type Input, inputRange } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { elements, entire, type Range, type Step } from './step.ts';
import { planStrips } from './strips.ts';
import { elementsPerBinding, GRAIN, partsOf, type Tile, tiles } from './tiles.ts';
import { STAGE_BYTES } from './vertices.ts';

/** Within what three levels of scan can sum, and what one dispatch can start a thread for each of. */
const MAX_BATCH = 2 ** 22;

type Stage = keyof typeof STAGE_BYTES;

/** What all the batches of a job have in common. */
interface Assembly {
  /** In an instance. */
  primitives: number;
  indices?: Input;
  /** The steps that make `indices` from strips, if they are made. */
  strips?: Step[];
  /** What is read for each corner. */
  stages: Stage[];
  /** Whether that is too large to bind, and so is copied out for each batch. */
  gathered: boolean;
}

/** Part of one instance, or several whole ones. */
export class Batch {
  readonly job: Planner;
  readonly count: number;
  /** The number of the primitive after its last. */
  readonly end: number;
  readonly planes: boolean;
  readonly #assembly: Assembly;
  readonly #tile: Tile;
  readonly #done = new Set<string>();

  constructor(job: Planner, assembly: Assembly, tile: Tile, planes: boolean) {
    this.job = job;
    this.planes = planes;
    this.#assembly = assembly;
    this.#tile = tile;
    this.count = tile.instances * tile.count;
    this.end = (tile.firstInstance + tile.instances - 1) * assembly.primitives + tile.first + tile.count;
  }

  /** Steps that several outputs need: they go to the first that asks. */
  once(name: string, steps: () => Step[]): Step[] {
    if (this.#done.has(name)) return [];
    this.#done.add(name);
    return steps();
  }

  /** The output vertices that it may use. With indices that is any of an instance's; without, they are consecutive. */
  #vertices(): [first: number, end: number] {
    const { positions, corners, strip } = this.job.mesh;
    const { firstInstance, instances, first, count } = this.#tile;
    const advance = strip ? 1 : corners;
    const [from, to] = this.#assembly.indices
      ? [0, positions.count]
      : [first * advance, (first + count - 1) * advance + corners];
    const start = firstInstance * positions.count + from;
    return [start - (start % GRAIN), (firstInstance + instances - 1) * positions.count + to];
  }

  #indices(): [range: Range | undefined, firstIndex: number] {
    const { indices, strips } = this.#assembly;
    const [first, count] = [this.#tile.first, this.#tile.count].map((n) => n * this.job.mesh.corners);
    // An assembled list is bound whole, since its count is at its start.
    if (strips) return [entire(indices!.store), 1 + first];
    if (!indices || this.count === 0) return [undefined, 0];
    const [range, skipped] = inputRange(indices, first, count);
    return [range, skipped / indices.bytes];
  }

  #byCorner(stage: Stage): Range {
    return entire(
      this.job.scratch(`gathered ${stage}`, STAGE_BYTES[stage] * this.job.mesh.corners * this.count),
    );
  }

  /** A dispatch of a kernel that includes batch.wgsl. */
  step(
    shader: Shader,
    entry: string,
    threads: number,
    own: Partial<Step & Pick<Kernel, 'constants'>> = {},
  ): Step {
    const { mesh, stores } = this.job;
    const { primitives, indices, strips, stages, gathered } = this.#assembly;
    const [firstVertex, endVertex] = this.#vertices();
    const [indexRange, firstIndex] = this.#indices();
    const ranges: Step['ranges'] = { indices: indexRange };
    for (const stage of this.count > 0 ? stages : [])
      ranges[stage] = gathered
        ? this.#byCorner(stage)
        : elements(stores.get(stage)!, STAGE_BYTES[stage], firstVertex, endVertex);
    const constants = {
      CORNERS: mesh.corners,
      INDEX_BYTES: indices?.bytes ?? 0,
      STRIP: mesh.strip && !indices,
      ASSEMBLED: !!strips,
      INSTANCED: !!mesh.instances,
      GATHERED: gathered,
    };
    const params = {
      count: this.count,
      firstInstance: this.#tile.firstInstance,
      firstPrimitive: this.#tile.first,
      primitivesPerInstance: primitives,
      verticesPerInstance: mesh.positions.count,
      firstIndex,
      firstVertex,
    };
    return {
      kernel: { shader, entry, constants: { ...constants, ...own.constants } },
      ranges: { ...ranges, ...own.ranges },
      params: { ...params, ...own.params },
      threads,
      indirect: own.indirect,
    };
  }

  #gatherSteps(stage: Stage): Step[] {
    const { mesh, stores, tuning } = this.job;
    const base = this.#tile.firstInstance * mesh.positions.count;
    return partsOf(mesh.positions.count, STAGE_BYTES[stage], tuning.maxBinding).map(([first, end]) => {
      const firstVertex = base + first - (base % GRAIN);
      return this.step(gatherShader, 'gather', this.count, {
        constants: { GATHERED: false, WORDS: STAGE_BYTES[stage] / 4 },
        ranges: {
          byVertex: elements(stores.get(stage)!, STAGE_BYTES[stage], firstVertex, base + end),
          byCorner: this.#byCorner(stage),
        },
        params: { firstVertex, vertexCount: base + end - firstVertex },
      });
    });
  }

  /** What must run before any kernel reads its corners. */
  assemblySteps(): Step[] {
    const { strips = [], stages, gathered } = this.#assembly;
    const isFirst = this.#tile.firstInstance === 0 && this.#tile.first === 0;
    return this.once('assembly', () => [
      ...(isFirst ? strips : []),
      ...(gathered ? stages.flatMap((stage) => this.#gatherSteps(stage)) : []),
    ]);
  }
}

/** There is always one, even if it is empty: the draw arguments must still be written. */
export function batchesOf(job: Planner, planes: boolean): Batch[] {
  const { mesh, tuning, stores } = job;
  const vertices = mesh.positions.count;
  const primitives = vertices && primitiveCount(mesh);
  const given = mesh.indices && job.input(mesh.indices);
  const strips = mesh.strip && given && primitives > 0 ? planStrips(job, given) : undefined;
  const stages = (['codes', 'clip', 'distances'] as const).filter(
    (stage) => stores.has(stage) && (planes || stage !== 'distances'),
  );
  const widest = stores.has('crossings')
    ? STAGE_BYTES.distances
    : Math.max(...stages.map((stage) => STAGE_BYTES[stage]));
  const maxVertices = elementsPerBinding(tuning.maxBinding, widest);
  const limit = Math.min(MAX_BATCH, elementsPerBinding(tuning.maxBinding, widest * mesh.corners));
  const [first = { firstInstance: 0, instances: 0, first: 0, count: 0 }, ...rest] = tiles(
    instanceCount(mesh),
    primitives,
    limit,
    maxVertices / vertices,
  );
  const assembly = {
    primitives,
    indices: strips?.list ?? given,
    strips: strips?.steps,
    stages,
    gathered: !!given && first.count > 0 && vertices > maxVertices,
  };
  return [first, ...rest].map((tile) => new Batch(job, assembly, tile, planes));
}
