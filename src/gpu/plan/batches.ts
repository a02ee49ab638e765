// Cuts a mesh's primitives, vertices or instances into batches that fit the bindings.
import gatherShader from '../../../shaders/kernels/gather.wgsl';
import { KINDS } from '../../geometry/formats.ts';
import { instanceCount, type Mesh } from '../../geometry/mesh.ts';
import { traitOf } from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { formatOf, type Input, inputRange, unitOf } from './inputs.ts';
import type { Planner } from './planner.ts';
import type { Kernel, Shader } from './shader.ts';
import { elements, entire, type Range, type Step } from './step.ts';
import { planStrips } from './strips.ts';
import { elementsPerBinding, GRAIN, partsOf, type Tile, tiles, within } from './tiles.ts';
import { roundUp } from './usage.ts';
import { STAGE_BYTES } from './vertices.ts';

/** The `traits` of batch.wgsl. */
const [STRIP, ASSEMBLED, REPEATED, GATHERED, DROPS_BACK, DROPS_FRONT, CLOCKWISE] = [1, 2, 4, 8, 16, 32, 64];

/** A dispatch can start a thread for each, with a few to spare. */
const MAX_BATCH = 8_000_000;

export type Stage = keyof typeof STAGE_BYTES;

/** What a set of batches works on. To a kernel, a vertex or an instance is a primitive of one corner. */
export interface Subject {
  things: 'primitives' | 'vertices' | 'instances';
  /** What is read for each corner: stages that the vertex passes stored, and the positions themselves. */
  stages: Stage[];
  withPositions: boolean;
  /** The most bytes that a kernel keeps for each of the things, in one binding. */
  listed?: number;
}

/** The counts in one instance. */
function countsOf(mesh: Mesh, { things }: Subject): { vertices: number; primitives: number } {
  const vertices = things === 'instances' ? 1 : mesh.positions.count;
  return { vertices, primitives: things === 'primitives' ? vertices && primitiveCount(mesh) : vertices };
}

/** What all the batches of a set have in common. */
interface Assembly extends Subject {
  corners: number;
  traits: number;
  indices?: Input;
  /** Whether a spatial index serves them. */
  indexed: boolean;
  /** The steps that make `indices` from strips, if they are made. */
  strips: Step[];
}

type Fields = Pick<Step, 'ranges' | 'params'>;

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

  /** Whether its corners' data is too large to bind, and so is copied out. */
  get isGathered(): boolean {
    return (this.assembly.traits & GATHERED) !== 0;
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

  /** The vertices of an instance that it may use: with indices any, and without them a consecutive run. */
  #ownVertices(): [first: number, end: number] {
    const { corners, traits, indices } = this.assembly;
    const { first, count } = this.tile;
    const advance = traits & STRIP ? 1 : corners;
    return indices
      ? [0, this.job.mesh.positions.count]
      : [first * advance, (first + count - 1) * advance + corners];
  }

  #indices(): Fields {
    const { indices, corners, traits } = this.assembly;
    if (!indices) return { ranges: {}, params: {} };
    // An assembled list is bound whole, since its count is at its start.
    const [range, skipped] =
      traits & ASSEMBLED
        ? [entire(indices.store), 4 + 4 * corners * this.tile.first]
        : inputRange(indices, corners * this.tile.first, corners * this.tile.count);
    return { ranges: { indices: range }, params: { firstIndex: skipped / indices.bytes } };
  }

  #byCorner(name: string, bytes: number): Range {
    return entire(
      this.job.scratch(`gathered ${name}`, roundUp(bytes, 4) * this.assembly.corners * this.room),
    );
  }

  #stages(): Fields {
    const { mesh, live, stores } = this.job;
    const [from, to] = this.#ownVertices();
    const start = this.tile.firstInstance * live.positions.count + from;
    const [firstVertex, end] = [
      start - (start % GRAIN),
      start - from + (this.tile.instances - 1) * mesh.positions.count + to,
    ];
    const ranges = this.assembly.stages.map((stage) => [
      stage,
      this.isGathered
        ? this.#byCorner(stage, STAGE_BYTES[stage])
        : elements(stores.get(stage)!, STAGE_BYTES[stage], firstVertex, end),
    ]);
    return { ranges: Object.fromEntries(ranges), params: { firstVertex } };
  }

  /** What fetch.wgsl reads. */
  #positions(): Fields {
    const { job, tile } = this;
    const matrices = job.mesh.instances && job.input(job.mesh.instances);
    const [instances, before = 0] = matrices ? inputRange(matrices, tile.firstInstance, tile.instances) : [];
    const firstMatrix = before / (matrices?.stride ?? 1);
    if (this.assembly.things === 'instances') return { ranges: { instances }, params: { firstMatrix } };

    const positions = job.fetched('positions');
    const { bytes, components } = positions;
    const [firstOwn, end] = this.#ownVertices();
    const [words, firstInput, stride] = this.isGathered
      ? [this.#byCorner('positions', bytes * components), 0, roundUp(bytes * components, 4)]
      : [...inputRange(positions, firstOwn, end - firstOwn), positions.stride];
    return {
      ranges: { words, quads: unitOf(positions) === 16 ? words : undefined, instances },
      params: {
        kind: KINDS.indexOf(positions.kind),
        bytes,
        components,
        stride,
        firstOwn,
        firstInput,
        firstMatrix,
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
    const { job, tile, assembly } = this;
    const { corners, traits, withPositions } = assembly;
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
    const params = {
      count: this.count,
      firstInstance: tile.firstInstance,
      firstPrimitive: tile.first,
      primitivesPerInstance: primitives,
      verticesPerInstance: vertices,
      corners,
      indexBytes,
      traits,
    };
    const fields = [this.#indices(), this.#stages(), withPositions ? this.#positions() : undefined, own];
    return {
      kernel: { shader, entry, constants: { ...constants, ...own.constants } },
      ranges: Object.assign({}, ...fields.map((field) => field?.ranges)),
      params: Object.assign(params, ...fields.map((field) => field?.params)),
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
    const { mesh, live, tuning } = this.job;
    const size = input.bytes * input.components;
    const base = this.tile.firstInstance * live.positions.count;
    return partsOf(mesh.positions.count, Math.max(input.stride, 4), tuning.maxBinding).map(([from, to]) => {
      const [byVertex, firstInput] = inputRange(input, first + from, to - from);
      return this.step(gatherShader, 'gather', this.room, {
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
    const { strips, stages, withPositions } = this.assembly;
    const gatherStage = (stage: Stage): Step[] => {
      const bytes = STAGE_BYTES[stage];
      const input = { store: job.stores.get(stage)!, offset: 0, stride: bytes, bytes, components: 1 };
      return this.#gatherSteps(stage, input, this.tile.firstInstance * job.live.positions.count);
    };
    return this.once('assembly', () => [
      ...(this.ordinal === 0 ? strips : []),
      ...(this.isGathered ? stages.flatMap(gatherStage) : []),
      ...(this.isGathered && withPositions
        ? this.#gatherSteps('positions', job.fetched('positions'), 0)
        : []),
    ]);
  }
}

/** The traits that come from a mesh's topology and culling. */
function traitsOf({ strip, indices, cull }: Mesh): number {
  const culling = cull
    ? (cull.drops === 'back' ? DROPS_BACK : DROPS_FRONT) | (cull.front < 0 ? CLOCKWISE : 0)
    : 0;
  return culling | (strip ? (indices ? ASSEMBLED : STRIP) : 0);
}

/** An index takes 5 bytes for each thing, and may take 8 for each primitive: so not always one for the vertices too. */
function isWorthIndexing({ request, mesh }: Planner, { things }: Subject): boolean {
  if (!request.spatialIndex || things === 'instances') return false;
  if (things === 'primitives' || (mesh.corners === 1 && !mesh.indices)) return true;
  const both = request.outputs.some(({ name }) => traitOf(name).over === 'primitives');
  return !both || 5 * mesh.positions.count <= 3 * primitiveCount(mesh);
}

/** There is always one, even if it has no room: the draw arguments must still be written. */
export function batchesOf(job: Planner, subject: Subject): Batch[] {
  const { mesh, tuning } = job;
  const { vertices, primitives } = countsOf(mesh, subject);
  const assembled = subject.things === 'primitives';
  const corners = assembled ? mesh.corners : 1;
  const given = assembled && mesh.indices ? job.input(mesh.indices) : undefined;
  const strips = mesh.strip && given && primitives > 0 ? planStrips(job, given) : undefined;

  const { stride, bytes, components } = job.fetched('positions');
  const fetched =
    subject.withPositions && subject.things !== 'instances'
      ? Math.max(stride, roundUp(bytes * components, 4))
      : 0;
  // Every output must cut the mesh alike to share a spatial index, so then each allows for the most that any needs.
  const least = job.request.spatialIndex ? 16 : 4;
  const widest = Math.max(least, fetched, ...subject.stages.map((stage) => STAGE_BYTES[stage]));
  const maxVertices = elementsPerBinding(tuning.maxBinding, widest);
  const isGathered = !!given && vertices > maxVertices;
  // Indexed corners are bound by the vertex, so only their indices grow with the batch.
  const perPrimitive = Math.max(least, subject.listed ?? 0, corners * (given && !isGathered ? 4 : widest));
  const limit = Math.min(MAX_BATCH, elementsPerBinding(tuning.maxBinding, perPrimitive));
  const maxInstances = mesh.instances ? elementsPerBinding(tuning.maxBinding, mesh.instances.stride) : 1;
  const [first = { firstInstance: 0, instances: 0, first: 0, count: 0 }, ...rest] = tiles(
    instanceCount(mesh),
    primitives,
    limit,
    Math.min(maxVertices / vertices, maxInstances),
  );

  const traits =
    (assembled ? traitsOf(mesh) : 0) | (mesh.instances ? REPEATED : 0) | (isGathered ? GATHERED : 0);
  const assembly = {
    ...subject,
    corners,
    traits,
    indexed: first.count > 0 && !(traits & (GATHERED | ASSEMBLED)) && isWorthIndexing(job, subject),
    indices: strips?.list ?? given,
    strips: strips?.steps ?? [],
  };
  return [first, ...rest].map((tile, ordinal) => new Batch(job, assembly, tile, ordinal));
}
