// Gives every `encode` a uniform slot of its own.
//
// writeBuffer lands before all the commands of the next submit, so a slot cannot be written again until the commands
// that read it have been submitted. Only the caller knows when that is, and they may hold an encoder for as long
// as they like. So the GPU is asked: each encoder or pass gets one tiny command that clears the `pending` mark of
// its first slot. Once enough slots are out, the marks are read back, and the leases whose marks are gone end.
import receiptShader from '../../shaders/receipt.wgsl';
import vertexShader from '../../shaders/vertices.wgsl';
import { refuse } from '../math/error.ts';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import { ALIGNMENT, COPY_DST, COPY_SRC, MAP_READ, roundUp, STORAGE, UNIFORM } from './usage.ts';
import type { ViewBytes } from './view-bytes.ts';

const BLOCK_SLOTS = 1024;
/** Slots given out between two looks at the marks. */
const LOOK_EVERY = 128;

export type Recorder = GPUCommandEncoder | GPUComputePassEncoder;

export function isPass(recorder: Recorder): recorder is GPUComputePassEncoder {
  return (recorder as GPUComputePassEncoder).dispatchWorkgroups !== undefined;
}

function checkRecorder(recorder: Recorder): void {
  if (typeof recorder === 'object' && recorder && (isPass(recorder) || 'beginComputePass' in recorder))
    return;
  refuse('encoder', recorder, 'a GPUCommandEncoder or an open GPUComputePassEncoder');
}

interface Block {
  buffer: GPUBuffer;
  /** Where each slot starts, and the list that it goes back to. */
  offsets: Uint32Array;
  free: number[];
  /** For reading a slot, and for clearing its mark. */
  group: GPUBindGroup;
  receiptGroup: GPUBindGroup;
}

export class ViewRing {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #receipt: GPUComputePipeline;
  /** Where a look reads the marks to. */
  #marks: GPUBuffer;
  /** A slot is a number: its block's times BLOCK_SLOTS, plus its place in the block. */
  readonly #blocks: Block[] = [];
  /** Most views fit the least size that a slot can have. Those with clip planes or f64 matrices take a whole one. */
  readonly #small: number[] = [];
  readonly #large: number[] = [];
  /** The slots of each encoder or pass that is not known to be submitted. */
  readonly #leases = new Set<number[]>();
  readonly #leaseOf = new WeakMap<Recorder, number[]>();
  #sinceLook = 0;
  #looking = false;

  constructor(context: Context, pipelines: Pipelines, receipt: GPUComputePipeline) {
    this.#context = context;
    this.#pipelines = pipelines;
    this.#receipt = receipt;
    this.#marks = context.allocate('receipts', 4 * BLOCK_SLOTS, MAP_READ | COPY_DST);
    this.#grow(this.#small);
  }

  #grow(free: number[]): void {
    const { device } = this.#context;
    const { size } = receiptShader.structs.View;
    const stride = free === this.#small ? ALIGNMENT : roundUp(size, ALIGNMENT);
    const offsets = Uint32Array.from({ length: BLOCK_SLOTS }, (_, i) => i * stride);
    // A binding always spans a whole View, so that of a small slot reaches over its neighbours.
    const buffer = this.#context.allocate(
      'views',
      (BLOCK_SLOTS - 1) * stride + size,
      UNIFORM | STORAGE | COPY_DST | COPY_SRC,
    );
    const [group, receiptGroup] = [vertexShader.entries.fused, receiptShader.entries.receipt].map(
      ({ slot }) =>
        device.createBindGroup({
          label: 'clipspace view',
          layout: this.#pipelines.layout([slot]),
          entries: [{ binding: slot[2], resource: { buffer, size } }],
        }),
    );
    const end = this.#blocks.push({ buffer, offsets, free, group, receiptGroup }) * BLOCK_SLOTS;
    for (let i = 1; i <= BLOCK_SLOTS; i++) free.push(end - i);
  }

  #blockOf(slot: number): Block {
    return this.#blocks[(slot / BLOCK_SLOTS) | 0];
  }

  #markOf(slot: number): [buffer: GPUBuffer, offset: number] {
    const { buffer, offsets } = this.#blockOf(slot);
    return [buffer, offsets[slot % BLOCK_SLOTS] + receiptShader.structs.Stages.offsets.pending];
  }

  bind(pass: GPUComputePassEncoder, slot: number, group: GPUBindGroup = this.#blockOf(slot).group): void {
    pass.setBindGroup(0, group, this.#blockOf(slot).offsets, slot % BLOCK_SLOTS, 1);
  }

  /** A slot that holds these bytes. One who submits the commands themselves then calls `giveBack`. */
  take(view: ViewBytes): number {
    const free = view.size <= ALIGNMENT ? this.#small : this.#large;
    // Without its slots the engine can do nothing right, so a failure to allocate them stops it.
    if (free.length === 0)
      this.#context.guard(() => this.#grow(free)).catch((error) => this.#context.stop(error));
    const slot = free.pop()!;
    const { buffer, offsets } = this.#blockOf(slot);
    this.#context.queue.writeBuffer(buffer, offsets[slot % BLOCK_SLOTS], view.data, 0, view.size);
    return slot;
  }

  giveBack(slot: number): void {
    this.#blockOf(slot).free.push(slot);
  }

  /** A slot that holds these bytes until what the caller is recording has been submitted. */
  lease(view: ViewBytes, recorder: Recorder): number {
    const lease = this.#leaseOf.get(recorder);
    if (!lease) checkRecorder(recorder);
    const slot = this.take(view);
    (lease ?? this.#open(recorder, slot)).push(slot);
    if (++this.#sinceLook >= LOOK_EVERY && !this.#looking) this.#lookLater();
    return slot;
  }

  #open(recorder: Recorder, slot: number): number[] {
    if (isPass(recorder)) {
      recorder.setPipeline(this.#receipt);
      this.bind(recorder, slot, this.#blockOf(slot).receiptGroup);
      recorder.dispatchWorkgroups(1);
    } else {
      recorder.clearBuffer(...this.#markOf(slot), 4);
    }
    const lease: number[] = [];
    this.#leaseOf.set(recorder, lease);
    this.#leases.add(lease);
    return lease;
  }

  /** Later, so that `encode` never submits. */
  #lookLater(): void {
    this.#looking = true;
    queueMicrotask(() => this.#look().catch((error) => this.#context.stop(error)));
  }

  async #look(): Promise<void> {
    const leases = [...this.#leases];
    this.#sinceLook = 0;
    const [, marks] = await Promise.all([
      this.#context.submit('receipts', (encoder) => {
        if (this.#marks.size < 4 * leases.length) {
          this.#context.release(this.#marks);
          this.#marks = this.#context.allocate('receipts', 8 * leases.length, MAP_READ | COPY_DST);
        }
        leases.forEach(([slot], i) =>
          encoder.copyBufferToBuffer(...this.#markOf(slot), this.#marks, 4 * i, 4),
        );
      }),
      this.#context.map(this.#marks, 4 * leases.length),
    ]);
    const pending = new Uint32Array(marks);
    leases.forEach((lease, i) => {
      if (pending[i]) return;
      this.#leases.delete(lease);
      for (const slot of lease) this.giveBack(slot);
    });
    this.#marks.unmap();
    this.#looking = false;
  }
}
