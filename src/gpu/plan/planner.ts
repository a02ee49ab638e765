// Hands out the stores of one plan.
import type { Column } from '../../geometry/column.ts';
import { isWide } from '../../geometry/formats.ts';
import { isPosed, type Mesh, vertexCount } from '../../geometry/mesh.ts';
import { outputWidth, type VertexOutput } from '../../geometry/outputs.ts';
import { fail, refuse } from '../../math/error.ts';
import { type Input, planInputs } from './inputs.ts';
import type { JobRequest } from './request.ts';
import { givenStore, type IndexPart, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { COPY_DST, COPY_SRC, STORAGE, VERTEX } from './usage.ts';

/** The columns of a vertex that a pose changes. */
export type PosedColumn = 'positions' | 'normals';

/** Flattens an object in the shape of `job.buffers`, to paths such as 'window' and 'visible.indices'. */
function flattenBuffers(buffers: Record<string, unknown>): Map<string, unknown> {
  const byPath = new Map<string, unknown>();
  for (const [name, value] of Object.entries(buffers)) {
    if (value?.constructor === Object) {
      for (const [part, buffer] of Object.entries(value)) byPath.set(`${name}.${part}`, buffer);
    } else {
      byPath.set(name, value);
    }
  }
  return byPath;
}

/**
 * The parts of a plan get their stores here. Stores go by name, so two that ask for the same one share it.
 */
export class Planner {
  readonly request: JobRequest;
  /** The mesh at its largest. The buffers, the kernels and the cutting into tiles follow this. */
  readonly mesh: Mesh;
  /**
   * The mesh as it is now, perhaps with fewer of anything. What each step does within its tile follows this.
   */
  live: Mesh;
  readonly tuning: Tuning;
  /** Where this plans only some of a job's outputs, `parent` planned them all, and lends its stores. */
  readonly parent?: Planner;
  /** The mesh's columns, by their names. */
  readonly inputs: Map<string, Input>;
  /** The outputs and the scratch, by their names. */
  readonly stores = new Map<string, Store>();
  /** The names of those stores that are outputs, which are their paths in `job.buffers`. */
  readonly outputPaths = new Set<string>();
  /** The parts of the spatial index, by their names. */
  readonly indexes = new Map<string, IndexPart>();
  /** The caller's output buffers that no output has claimed yet, by their paths in `job.buffers`. */
  readonly #unclaimed: Map<string, unknown>;

  constructor(request: JobRequest, tuning: Tuning, parent?: Planner) {
    this.request = request;
    this.mesh = request.largestMesh ?? request.mesh;
    this.live = request.mesh;
    this.tuning = tuning;
    this.parent = parent;
    this.inputs = parent?.inputs ?? planInputs(this.mesh, tuning.maxBinding);
    this.#unclaimed = flattenBuffers(request.buffers ?? {});
  }

  /** Finds where a column of the mesh has been placed. */
  input(column: Column): Input {
    return this.inputs.get(column.name)!;
  }

  /** Finds where the passes fetch positions or normals from: the input, or what the pose has made of it. */
  fetched(column: PosedColumn): Input {
    const input = this.input(this.mesh[column]!);
    if (!isPosed(this.mesh)) return input;
    // A posed vertex is four f32s, or four f64s if it is a wide position.
    const bytes = column === 'positions' && isWide(input) ? 8 : 4;
    const stride = 4 * bytes;
    const store = this.scratch(`posed ${column}`, stride * input.count);
    return { ...input, store, kind: 'float', bytes, components: 4, offset: 0, stride };
  }

  /** Whether the caller has given a buffer for a path of `job.buffers`. Ask before claiming that path. */
  isGiven(path: string): boolean {
    const buffer = this.parent?.stores.get(path)?.given ?? this.#unclaimed.get(path);
    return buffer !== undefined;
  }

  /** Claims the store at a path of `job.buffers`: the caller's, the parent's or a new one. */
  output(path: string, size: number, extraUsage: number = 0): Store {
    const usage = STORAGE | VERTEX | COPY_SRC | extraUsage;
    const store = this.#claimGiven(path, size) ??
      this.parent?.stores.get(path) ?? { name: path, size, usage };
    this.stores.set(path, store);
    this.outputPaths.add(path);
    return store;
  }

  #claimGiven(path: string, size: number): Store | undefined {
    const buffer = this.#unclaimed.get(path) as GPUBuffer | undefined;
    if (buffer === undefined) return undefined;
    this.#unclaimed.delete(path);
    const name = `options.buffers.${path}`;
    if (this.everyStore().some(({ given }) => given === buffer)) {
      fail('invalid-buffer', `${name} is also an input or another output. Give it a buffer of its own.`);
    }
    return givenStore(name, buffer, size);
  }

  /** Throws if the caller gave a buffer that no output has claimed. */
  refuseUnclaimed(): void {
    for (const [path, value] of this.#unclaimed) {
      if (value === undefined) continue;
      refuse(`options.buffers.${path}`, value, 'only buffers that job.buffers would have for these outputs');
    }
  }

  /** Claims a store that only the kernels see. It grows to the largest size that is asked for. */
  scratch(name: string, size: number, extraUsage: number = 0): Store {
    const borrowed = this.parent?.stores.get(name);
    let store = this.stores.get(name) ?? borrowed;
    // A borrowed store has its buffer already, and cannot grow.
    if (!store || (store === borrowed && store.size < size)) {
      store = { name, size, usage: STORAGE | extraUsage };
    }
    store.size = Math.max(store.size, size);
    this.stores.set(name, store);
    return store;
  }

  /** Claims scratch that starts with these words, even in a buffer that has been used before. */
  filledScratch(name: string, words: readonly number[], size: number = 4 * words.length): Store {
    const store = this.scratch(name, size, COPY_SRC | COPY_DST);
    store.contents = [{ bytes: () => new Uint8Array(Uint32Array.from(words).buffer), offset: 0 }];
    return store;
  }

  /** Has the vertex passes store a stage: in its output if that was asked for, and otherwise in scratch. */
  perVertex(stage: VertexOutput): Store {
    return this.scratch(stage, 4 * outputWidth(stage) * vertexCount(this.mesh));
  }

  /**
   * Claims the `Totals` of totals.wgsl. Before any frame, they hold the vertex count and six empty extremes.
   */
  totals(): Store {
    return this.filledScratch('totals', [vertexCount(this.mesh), 0, 0, 0, 0, 0, 0]);
  }

  /** Lists the stores of the inputs, and then the rest. A store that inputs share comes more than once. */
  everyStore(): Store[] {
    const inputStores = Array.from(this.inputs.values(), ({ store }) => store);
    return [...inputStores, ...this.stores.values()];
  }
}
