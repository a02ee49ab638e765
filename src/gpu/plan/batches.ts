// Cuts a mesh's primitives into batches that fit the bindings.
import gatherShader from '../../../shaders/kernels/gather.wgsl';
import { KINDS } from '../../geometry/formats.ts';
import { instanceCount } from '../../geometry/mesh.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { type Input, inputRange } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { elements, entire, type Range, type Step } from './step.ts';
import { planStrips } from './strips.ts';
import { elementsPerBinding, GRAIN, partsOf, type Tile, tiles } from './tiles.ts';
import { STAGE_BYTES } from './vertices.ts';
import { roundUp } from './usage.ts';

/** Within what three levels of scan can sum, and what one dispatch can start a thread for each of. */
const MAX_BATCH = 2 ** 22;

/** The `traits` of batch.wgsl. */
const [STRIP, ASSEMBLED, REPEATED, GATHERED] = [1, 2, 4, 8];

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
  /** Whether the positions are read too. */
  withPositions: boolean;
  /** Whether that is too large to bind, and so is copied out for each batch. */
  gathered: boolean;
}

/** Part of one instance, or several whole ones. */
export class Batch {
  readonly job: Planner;
  readonly count: number;
  /** The number of the primitive after its last. */
  readonly end: number;
  readonly #assembly: Assembly;
  readonly #tile: Tile;
  readonly #done = new Set<string>();

  constructor(job: Planner, assembly: Assembly, tile: Tile) {
    this.job = job;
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

  /** The vertices of an instance that it may use: with indices any, and without them a consecutive run. */
  #ownVertices(): [first: number, end: number] {
    const { positions, corners, strip } = this.job.mesh;
    const { first, count } = this.#tile;
    const advance = strip ? 1 : corners;
    return this.#assembly.indices
      ? [0, positions.count]
      : [first * advance, (first + count - 1) * advance + corners];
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

  #byCorner(name: string, bytes: number): Range {
    return entire(
      this.job.scratch(`gathered ${name}`, roundUp(bytes, 4) * this.job.mesh.corners * this.count),
    );
  }

  #stages(): Pick<Step, 'ranges' | 'params'> {
    const { mesh, stores } = this.job;
    const { firstInstance, instances } = this.#tile;
    const [from, to] = this.#ownVertices();
    const start = firstInstance * mesh.positions.count + from;
    const [firstVertex, end] = [
      start - (start % GRAIN),
      (firstInstance + instances - 1) * mesh.positions.count + to,
    ];
    const ranges = this.#assembly.stages.map((stage) => [
      stage,
      this.#assembly.gathered
        ? this.#byCorner(stage, STAGE_BYTES[stage])
        : elements(stores.get(stage)!, STAGE_BYTES[stage], firstVertex, end),
    ]);
    return { ranges: Object.fromEntries(ranges), params: { firstVertex } };
  }

  /** What fetch.wgsl reads, with addresses in bytes. */
  #positions(): Pick<Step, 'ranges' | 'params'> {
    const { job } = this;
    const positions = job.input(job.mesh.positions);
    const { bytes, components } = positions;
    const [from, to] = this.#ownVertices();
    const [words, skipped, stride] = this.#assembly.gathered
      ? [this.#byCorner('positions', bytes * components), 0, roundUp(bytes * components, 4)]
      : [...inputRange(positions, from, to - from), positions.stride];
    const matrices = job.mesh.instances && job.input(job.mesh.instances);
    const [instances, before = 0] = matrices
      ? inputRange(matrices, this.#tile.firstInstance, this.#tile.instances)
      : [];
    return {
      ranges: { words, instances },
      params: {
        kind: KINDS.indexOf(positions.kind),
        bytes,
        components,
        stride,
        firstInput: skipped - from * stride,
        firstMatrix: before / (matrices?.stride ?? 1),
      },
    };
  }

  /** A dispatch of a kernel that includes batch.wgsl. */
  step(
    shader: Shader,
    entry: string,
    threads: number,
    own: Partial<Step & Pick<Kernel, 'constants'>> = {},
  ): Step {
    const { mesh } = this.job;
    const { primitives, indices, strips, gathered, withPositions } = this.#assembly;
    const [indexRange, firstIndex] = this.#indices();
    const stages = this.count > 0 ? this.#stages() : undefined;
    const positions = this.count > 0 && withPositions ? this.#positions() : undefined;
    const [corners, indexBytes] = [mesh.corners, indices?.bytes ?? 0];
    const traits =
      (mesh.strip && !indices ? STRIP : 0) |
      (strips ? ASSEMBLED : 0) |
      (mesh.instances ? REPEATED : 0) |
      (gathered ? GATHERED : 0);
    const { kind, bytes, offset, stride } = this.job.input(mesh.positions);
    const PLAIN = kind === 'float' && bytes === 4 && (offset | stride) % 4 === 0;
    const constants = {
      PLAIN,
      CORNERS: corners,
      INDEX_BYTES: indexBytes,
      TRAITS: traits,
      INSTANCE_BYTES: mesh.instances?.bytes ?? 0,
    };
    const params = {
      count: this.count,
      firstInstance: this.#tile.firstInstance,
      firstPrimitive: this.#tile.first,
      primitivesPerInstance: primitives,
      verticesPerInstance: mesh.positions.count,
      firstIndex,
      corners,
      indexBytes,
      traits,
    };
    return {
      kernel: { shader, entry, constants: { ...constants, ...own.constants } },
      ranges: { indices: indexRange, ...stages?.ranges, ...positions?.ranges, ...own.ranges },
      params: { ...params, ...stages?.params, ...positions?.params, ...own.params },
      threads,
      indirect: own.indirect,
    };
  }

  /** Copies out each corner's entry of a column whose element `first` belongs to this instance's vertex 0. */
  #gatherSteps(
    name: string,
    input: Pick<Input, 'store' | 'offset' | 'stride' | 'bytes' | 'components'>,
    first: number,
  ): Step[] {
    const { mesh, tuning } = this.job;
    const size = input.bytes * input.components;
    const base = this.#tile.firstInstance * mesh.positions.count;
    return partsOf(mesh.positions.count, Math.max(input.stride, 4), tuning.maxBinding).map(([from, to]) => {
      const [byVertex, firstInput] = inputRange(input, first + from, to - from);
      return this.step(gatherShader, 'gather', this.count, {
        ranges: { byVertex, byCorner: this.#byCorner(name, size) },
        params: {
          firstVertex: base + from,
          vertexCount: to - from,
          firstInput,
          stride: input.stride,
          width: Math.ceil(size / 4),
        },
      });
    });
  }

  /** What must run before any kernel reads its corners. */
  assemblySteps(): Step[] {
    const { job } = this;
    const { strips = [], stages, gathered, withPositions } = this.#assembly;
    const { firstInstance, first } = this.#tile;
    const gatherStage = (stage: Stage): Step[] => {
      const bytes = STAGE_BYTES[stage];
      return this.#gatherSteps(
        stage,
        { store: job.stores.get(stage)!, offset: 0, stride: bytes, bytes, components: 1 },
        firstInstance * job.mesh.positions.count,
      );
    };
    return this.once('assembly', () => [
      ...(firstInstance === 0 && first === 0 ? strips : []),
      ...(gathered ? stages.flatMap(gatherStage) : []),
      ...(gathered && withPositions ? this.#gatherSteps('positions', job.input(job.mesh.positions), 0) : []),
    ]);
  }
}

/** There is always one, even if it is empty: the draw arguments must still be written. */
export function batchesOf(job: Planner): Batch[] {
  const { mesh, tuning, stores } = job;
  const vertices = mesh.positions.count;
  const primitives = vertices && primitiveCount(mesh);
  const given = mesh.indices && job.input(mesh.indices);
  const strips = mesh.strip && given && primitives > 0 ? planStrips(job, given) : undefined;
  const stages = (['codes', 'clip'] as const).filter((stage) => stores.has(stage));
  const withPositions = stores.has('crossings');
  const fetched = withPositions
    ? Math.max(mesh.positions.stride, roundUp(mesh.positions.bytes * mesh.positions.components, 4))
    : 0;
  const widest = Math.max(fetched, ...stages.map((stage) => STAGE_BYTES[stage]));
  const maxInstances = mesh.instances ? elementsPerBinding(tuning.maxBinding, mesh.instances.stride) : 1;
  const maxVertices = elementsPerBinding(tuning.maxBinding, widest);
  const limit = Math.min(MAX_BATCH, elementsPerBinding(tuning.maxBinding, widest * mesh.corners));
  const [first = { firstInstance: 0, instances: 0, first: 0, count: 0 }, ...rest] = tiles(
    instanceCount(mesh),
    primitives,
    limit,
    Math.min(maxVertices / vertices, maxInstances),
  );
  const assembly = {
    primitives,
    indices: strips?.list ?? given,
    strips: strips?.steps,
    stages,
    withPositions,
    gathered: !!given && first.count > 0 && vertices > maxVertices,
  };
  return [first, ...rest].map((tile) => new Batch(job, assembly, tile));
}
