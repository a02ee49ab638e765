// Copies of storage buffers that are made by a kernel, and so can follow a count that only the GPU knows.
import shader from '../../../shaders/kernels/snapshot.wgsl';
import type { Copy } from '../plan/output.ts';
import { splitByBinding } from '../plan/tiles.ts';
import type { Tuning } from '../plan/tuning.ts';
import { ALIGNMENT, COPY_DST, COPY_SRC, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Allocator, Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import type { ViewRing } from './view-ring.ts';

export const SNAPSHOT_KERNEL = { shader, entry: 'takeSnapshot', constants: {} };
/** As EACH in the shader. */
const WORDS_EACH = 256;

type Parts = { context: Context; pipelines: Pipelines; views: ViewRing; tuning: Tuning };

export class Snapshots {
  readonly #parts: Parts;
  readonly #pipeline: GPUComputePipeline;

  constructor(parts: Parts, pipeline: GPUComputePipeline) {
    this.#parts = parts;
    this.#pipeline = pipeline;
  }

  /** Records a copy of part of a buffer, or of as much of it as is in use. Returns it, and then its parameters' buffer. */
  record(
    encoder: GPUCommandEncoder,
    allocator: Allocator,
    { buffer: original, offset, size }: Required<GPUBufferBinding>,
    counted?: [GPUBuffer, NonNullable<Copy['used']>],
  ): GPUBuffer[] {
    const { context, pipelines, views, tuning } = this.#parts;
    const [counter, used] = counted ?? [original];
    const parts = splitByBinding(size / 4, 4, tuning.maxBinding);
    const copy = allocator.allocate('snapshot', size, STORAGE | COPY_SRC);
    const params = allocator.allocate('snapshot parameters', ALIGNMENT * parts.length, UNIFORM | COPY_DST);
    const words = new Uint32Array((ALIGNMENT / 4) * parts.length);
    const { bindings, threads } = shader.entries.takeSnapshot;
    const layout = pipelines.layout(bindings);
    const label = 'clipspace snapshot';
    const pass = encoder.beginComputePass({ label });
    pass.setPipeline(this.#pipeline);
    views.bindAny(pass);
    parts.forEach(([first, end], i) => {
      const fields: Record<string, number> = {
        first,
        count: end - first,
        counted: used?.word ?? 0,
        words: (used?.bytes ?? 0) / 4,
        per: used?.per ?? 1,
      };
      for (const [field, at] of Object.entries(shader.structs.Snapshot.offsets))
        words[(ALIGNMENT * i + at) / 4] = fields[field];
      const part = { offset: 4 * first, size: 4 * (end - first) };
      const resources: Record<string, GPUBufferBinding> = {
        snapshot: { buffer: params, offset: ALIGNMENT * i, size: ALIGNMENT },
        counter: { buffer: counter, size: 4 * (fields.counted + 1) },
        original: { buffer: original, ...part, offset: offset + part.offset },
        copy: { buffer: copy, ...part },
      };
      const entries = bindings.map(([name, , binding]) => ({ binding, resource: resources[name] }));
      pass.setBindGroup(1, context.device.createBindGroup({ label, layout, entries }));
      pass.dispatchWorkgroups(Math.ceil((end - first) / threads / WORDS_EACH));
    });
    pass.end();
    context.upload(params, new Uint8Array(words.buffer));
    return [copy, params];
  }

  /** Passes part of a storage buffer to `use`, as it is after the work so far. It needs no COPY_SRC. */
  async download(part: Required<GPUBufferBinding>, use: (bytes: ArrayBuffer) => void): Promise<void> {
    const { context } = this.#parts;
    const made: GPUBuffer[] = [];
    try {
      await context.download(part.size, use, (encoder) => {
        made.push(...this.record(encoder, context, part));
        return [made[0], 0];
      });
    } finally {
      for (const buffer of made) context.release(buffer);
    }
  }
}
