// Gives every `encode` a uniform slot of its own.
//
// writeBuffer lands before all the commands of the next submit, so a slot cannot be written again until the commands
// that read it have been submitted. Only the caller knows when that is, and they may hold an encoder for as long
// as they like. So the GPU is asked: each encoder or pass gets one tiny dispatch that marks its first slot, and once
// enough slots are out, the marks are read back and the marked leases end.
import receiptShader from '../../shaders/receipt.wgsl';
import vertexShader from '../../shaders/vertices.wgsl';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import { ALIGNMENT, COPY_DST, COPY_SRC, MAP_READ, roundUp, STORAGE, UNIFORM } from './usage.ts';
import type { ViewBytes } from './view-bytes.ts';

const BLOCK_SLOTS = 512;
/** Slots given out between two looks at the marks. */
const LOOK_EVERY = 128;
/** The most leases that one look covers. */
const MAX_LOOK = 4096;

interface Block {
  buffer: GPUBuffer;
  /** For reading a slot, and for marking it. */
  group: GPUBindGroup;
  markGroup: GPUBindGroup;
}

export interface Slot {
  block: Block;
  /** The slot's dynamic offset, as `setBindGroup` takes it. */
  offsets: [number];
}

export class ViewRing {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #receipt: GPUComputePipeline;
  readonly #marks: GPUBuffer;
  readonly #free: Slot[] = [];
  /** The slots of each encoder or pass that is not known to be submitted, oldest first. */
  readonly #leases = new Set<Slot[]>();
  readonly #leaseOf = new WeakMap<object, Slot[]>();
  #sinceLook = 0;
  #looking = false;

  constructor(context: Context, pipelines: Pipelines, receipt: GPUComputePipeline) {
    this.#context = context;
    this.#pipelines = pipelines;
    this.#receipt = receipt;
    this.#marks = context.allocate('receipts', 4 * MAX_LOOK, MAP_READ | COPY_DST);
    this.#grow();
  }

  #grow(): void {
    const { device } = this.#context;
    const { size } = receiptShader.structs.View;
    const stride = roundUp(size, ALIGNMENT);
    const buffer = this.#context.allocate(
      'views',
      BLOCK_SLOTS * stride,
      UNIFORM | STORAGE | COPY_DST | COPY_SRC,
    );
    const [group, markGroup] = [vertexShader.entries.fused, receiptShader.entries.receipt].map(({ slot }) =>
      device.createBindGroup({
        label: 'clipspace view',
        layout: this.#pipelines.layout([slot]),
        entries: [{ binding: slot[2], resource: { buffer, size } }],
      }),
    );
    const block = { buffer, group, markGroup };
    for (let i = BLOCK_SLOTS - 1; i >= 0; i--) this.#free.push({ block, offsets: [i * stride] });
  }

  /** A slot that holds these bytes. One who submits the commands themselves then calls `giveBack`. */
  take(view: ViewBytes): Slot {
    if (this.#free.length === 0) this.#grow();
    const slot = this.#free.pop()!;
    this.#context.device.queue.writeBuffer(slot.block.buffer, slot.offsets[0], view.buffer, 0, view.size);
    return slot;
  }

  giveBack(slot: Slot): void {
    this.#free.push(slot);
  }

  /** A slot that holds these bytes until the caller's encoder or pass, `owner`, has been submitted. */
  lease(view: ViewBytes, owner: object, pass: GPUComputePassEncoder): Slot {
    const slot = this.take(view);
    const lease = this.#leaseOf.get(owner);
    if (lease) lease.push(slot);
    else {
      const slots = [slot];
      this.#leaseOf.set(owner, slots);
      this.#leases.add(slots);
      pass.setPipeline(this.#receipt);
      pass.setBindGroup(0, slot.block.markGroup, slot.offsets);
      pass.dispatchWorkgroups(1);
    }
    if (++this.#sinceLook >= LOOK_EVERY && !this.#looking) {
      this.#looking = true;
      // Later, so that `encode` never submits. A look fails only on a stopped engine, which every call reports.
      Promise.resolve()
        .then(() => this.#look())
        .catch(() => {});
    }
    return slot;
  }

  async #look(): Promise<void> {
    const { device } = this.#context;
    const leases = [...this.#leases].slice(0, MAX_LOOK);
    this.#sinceLook = 0;
    await this.#context.guard(() => {
      const encoder = device.createCommandEncoder({ label: 'clipspace receipts' });
      const mark = receiptShader.structs.Stages.offsets.submitted;
      leases.forEach(([{ block, offsets }], i) =>
        encoder.copyBufferToBuffer(block.buffer, offsets[0] + mark, this.#marks, 4 * i, 4),
      );
      device.queue.submit([encoder.finish({ label: 'clipspace receipts' })]);
    });
    const marks = new Uint32Array(await this.#context.map(this.#marks, 4 * leases.length));
    leases.forEach((lease, i) => {
      this.#leases.delete(lease);
      // One that is still held goes to the back, so that abandoned encoders cannot fill every look.
      if (marks[i]) for (const slot of lease) this.giveBack(slot);
      else this.#leases.add(lease);
    });
    this.#marks.unmap();
    this.#looking = false;
  }
}
