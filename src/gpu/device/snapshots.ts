// A snapshot is a copy of a storage buffer that is made by a kernel. Unlike a copy command, it can follow a
// count that only the GPU knows, and needs no COPY_SRC.
import shader from '../../../shaders/kernels/snapshot.wgsl';
import type { UsedLength } from '../plan/output.ts';
import { splitByBinding } from '../plan/tiles.ts';
import type { Tuning } from '../plan/tuning.ts';
import { ALIGNMENT, COPY_DST, COPY_SRC, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Allocator, Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import type { ViewRing } from './view-ring.ts';

export const SNAPSHOT_KERNEL = { shader, entry: 'takeSnapshot', constants: {} };

/** The words that one thread copies. The shader has the same constant. */
const WORDS_PER_THREAD = 256;

/** The services of the engine that snapshots use. */
interface SnapshotServices {
  context: Context;
  pipelines: Pipelines;
  views: ViewRing;
  tuning: Tuning;
}

/** The two buffers of a snapshot, which whoever asked for it must release. */
interface Snapshot {
  copy: GPUBuffer;
  params: GPUBuffer;
}

export class Snapshots {
  readonly #services: SnapshotServices;
  readonly #pipeline: GPUComputePipeline;

  constructor(services: SnapshotServices, pipeline: GPUComputePipeline) {
    this.#services = services;
    this.#pipeline = pipeline;
  }

  /** Records a copy of a range of a buffer. With `used`, only as much of it as is in use is copied. */
  record(
    encoder: GPUCommandEncoder,
    allocator: Allocator,
    { buffer: original, offset, size }: Required<GPUBufferBinding>,
    used?: Omit<UsedLength, 'counter'> & { counter: GPUBuffer },
  ): Snapshot {
    const { context, pipelines, views, tuning } = this.#services;
    // Where everything is in use, the counter is a placeholder.
    const { counter = original, word = 0, per = 1, bytes = 0 } = used ?? {};
    const parts = splitByBinding(size / 4, 4, tuning.maxBinding);
    const copy = allocator.allocate('snapshot', size, STORAGE | COPY_SRC);
    const params = allocator.allocate('snapshot parameters', ALIGNMENT * parts.length, UNIFORM | COPY_DST);
    const paramWords = new Uint32Array((ALIGNMENT / 4) * parts.length);

    const { bindings, workgroupSize } = shader.entries.takeSnapshot;
    const layout = pipelines.bufferLayout(bindings);
    const label = 'clipspace snapshot';
    const pass = encoder.beginComputePass({ label });
    pass.setPipeline(this.#pipeline);
    views.slots.bindAny(pass);

    // Each binding's worth of words gets its own parameters and its own dispatch.
    parts.forEach(({ first, end }, i) => {
      const count = end - first;
      const fields: Record<string, number> = {
        first,
        count,
        isCounted: Number(!!used),
        counterWord: word,
        words: bytes / 4,
        per,
      };
      for (const [field, fieldOffset] of Object.entries(shader.structs.Snapshot.offsets)) {
        paramWords[(ALIGNMENT * i + fieldOffset) / 4] = fields[field];
      }
      const resources: Record<string, GPUBufferBinding> = {
        snapshot: { buffer: params, offset: ALIGNMENT * i, size: ALIGNMENT },
        counter: { buffer: counter, size: 4 * (word + 1) },
        original: { buffer: original, offset: offset + 4 * first, size: 4 * count },
        copy: { buffer: copy, offset: 4 * first, size: 4 * count },
      };
      const entries = bindings.map(({ name, binding }) => ({ binding, resource: resources[name] }));
      pass.setBindGroup(1, context.device.createBindGroup({ label, layout, entries }));
      pass.dispatchWorkgroups(Math.ceil(count / workgroupSize / WORDS_PER_THREAD));
    });
    pass.end();
    context.upload(params, new Uint8Array(paramWords.buffer));
    return { copy, params };
  }

  /** Lends a range of a storage buffer to `use`, as it is after the work that has been submitted so far. */
  async download(range: Required<GPUBufferBinding>, use: (bytes: ArrayBuffer) => void): Promise<void> {
    const { context } = this.#services;
    let snapshot: Snapshot | undefined;
    try {
      await context.download(range.size, use, (encoder) => {
        snapshot = this.record(encoder, context, range);
        return [snapshot.copy, 0];
      });
    } finally {
      if (snapshot) {
        context.release(snapshot.copy);
        context.release(snapshot.params);
      }
    }
  }
}
