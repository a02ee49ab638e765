import type { Column } from '../../geometry/column.ts';
import { isWide } from '../../geometry/formats.ts';
import { isPosed, type Mesh, vertexCount } from '../../geometry/mesh.ts';
import { type VertexOutput, outputWidth } from '../../geometry/outputs.ts';
import { fail, refuse } from '../../math/error.ts';
import { type Input, planInputs } from './inputs.ts';
import type { Request } from './request.ts';
import { givenStore, type IndexPart, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { COPY_DST, COPY_SRC, STORAGE, VERTEX } from './usage.ts';

/** Where the parts of a plan get their buffers. Stores go by name, so two that ask for the same one share it. */
export class Planner {
  readonly request: Request;
  /** As it was prepared. The buffers, the kernels and the cutting into tiles follow this. */
  readonly mesh: Mesh;
  /** As it is now, perhaps with fewer of anything. What each step does within its tile follows this. */
  live: Mesh;
  readonly tuning: Tuning;
  /** Where this plans only some of a job's outputs: the job's own planner, whose stores it borrows. */
  readonly whole?: Planner;
  readonly inputs: Map<string, Input>;
  readonly stores = new Map<string, Store>();
  /** The paths of `job.buffers`. */
  readonly paths = new Set<string>();
  /** The parts of the spatial index, by name. */
  readonly indexes = new Map<string, IndexPart>();
  /** The caller's output buffers that no output has claimed yet, by their paths in `job.buffers`. */
  readonly #unclaimed: Map<string, unknown>;

  constructor(request: Request, tuning: Tuning, whole?: Planner) {
    this.whole = whole;
    this.request = request;
    this.mesh = request.room ?? request.mesh;
    this.live = request.mesh;
    this.tuning = tuning;
    this.inputs = whole?.inputs ?? planInputs(this.mesh, tuning.maxBinding);
    this.#unclaimed = new Map(
      Object.entries(request.given ?? {}).flatMap(([name, value]): [string, unknown][] =>
        value?.constructor === Object
          ? Object.entries(value).map(([part, buffer]) => [`${name}.${part}`, buffer])
          : [[name, value]],
      ),
    );
  }

  input(column: Column): Input {
    return this.inputs.get(column.name)!;
  }

  /** Where the passes fetch positions or normals from: the input, or what the pose has made of it. */
  fetched(what: 'positions' | 'normals'): Input {
    const input = this.input(this.mesh[what]!);
    if (!isPosed(this.mesh)) return input;
    const bytes = what === 'positions' && isWide(input) ? 8 : 4;
    const store = this.scratch(`posed ${what}`, 4 * bytes * input.count);
    return { ...input, store, kind: 'float', bytes, components: 4, offset: 0, stride: 4 * bytes };
  }

  isGiven(path: string): boolean {
    return (this.whole?.stores.get(path)?.given ?? this.#unclaimed.get(path)) !== undefined;
  }

  /** The store at a path of `job.buffers`: the caller's, or a new one. */
  output(path: string, size: number, usage: number = 0): Store {
    const buffer = this.#unclaimed.get(path) as GPUBuffer | undefined;
    this.#unclaimed.delete(path);
    if (buffer !== undefined && this.everyStore().some(({ given }) => given === buffer))
      fail(
        'invalid-buffer',
        `options.buffers.${path} is also an input or another output. Give it a buffer of its own.`,
      );
    const own = this.whole?.stores.get(path) ?? {
      name: path,
      size,
      usage: STORAGE | VERTEX | COPY_SRC | usage,
    };
    const store = buffer === undefined ? own : givenStore(`options.buffers.${path}`, buffer, size);
    this.stores.set(path, store);
    this.paths.add(path);
    return store;
  }

  refuseUnclaimed(): void {
    for (const [path, value] of this.#unclaimed) {
      if (value !== undefined)
        refuse(
          `options.buffers.${path}`,
          value,
          'only buffers that job.buffers would have for these outputs',
        );
    }
  }

  /** A buffer that only the kernels see, as large as any that asks for it needs. */
  scratch(name: string, size: number, usage: number = 0): Store {
    const borrowed = this.whole?.stores.get(name);
    let store = this.stores.get(name) ?? borrowed;
    // One that is borrowed has its buffer already, and cannot grow.
    if (!store || (store === borrowed && store.size < size)) store = { name, size, usage: STORAGE | usage };
    store.size = Math.max(store.size, size);
    this.stores.set(name, store);
    return store;
  }

  /** Scratch that starts with these words, even in a buffer that has been used before. */
  filled(name: string, words: readonly number[], size: number = 4 * words.length): Store {
    const contents = [[() => new Uint8Array(Uint32Array.from(words).buffer), 0]];
    return Object.assign(this.scratch(name, size, COPY_SRC | COPY_DST), { contents });
  }

  /** Has the vertex passes store a stage: in its output if that was asked for, and otherwise in scratch. */
  perVertex(stage: VertexOutput): Store {
    return this.scratch(stage, 4 * outputWidth(stage) * vertexCount(this.mesh));
  }

  /** The `Totals` of totals.wgsl, as they are before any frame. */
  totals(): Store {
    return this.filled('totals', [vertexCount(this.mesh), 0, 0, 0, 0, 0, 0]);
  }

  everyStore(): Store[] {
    return [...Array.from(this.inputs.values(), ({ store }) => store), ...this.stores.values()];
  }
}
