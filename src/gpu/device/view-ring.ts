// Lends every `encode` a uniform slot of its own, and finds out when that slot can be used again.
//
// writeBuffer lands before all the commands of the next submit, so a slot cannot be written again until the
// commands that read it have been submitted. Only the caller knows when that is, and they may hold an encoder
// for as long as they like. So the GPU is asked. The slots of one encoder or pass make a lease, and the
// encoder gets one tiny command that clears the `pending` mark in its first slot. Once enough slots are out,
// a poll reads the marks back, and the leases whose marks are gone end.
//
// A frame that was dropped or was invalid never clears its mark, and looks just like one that is still held.
// So a lease is polled a few times and then abandoned, and a page with many abandoned slots is disowned
// without being destroyed. Commands that can still run keep its buffer alive, and the garbage collector frees
// it when there are none.
import fenceShader from '../../../shaders/kernels/fence.wgsl';
import { COPY_DST, MAP_READ } from '../plan/usage.ts';
import type { Context } from './context.ts';
import { checkEncoder, type EncoderOrPass, isPass } from './encoder.ts';
import type { PackedView } from './packed-view.ts';
import type { Pipelines } from './pipelines.ts';
import { bindSlot, type Lease, type ViewSlot, ViewSlots } from './view-slots.ts';

/** A poll is made each time that this many slots have been lent. */
const SLOTS_PER_POLL = 128;
/** A lease's mark is read at these ages. If it is still set at the last of them, the lease is abandoned. */
const POLLED_AGES = [0, 1, 7];
/** A mark is a u32. */
const MARK_BYTES = 4;
/** The staging buffer starts with space for this many marks. */
const INITIAL_MARKS = 1024;

/** Finds where a slot's `pending` mark lies in its page, in bytes. */
function markOffset({ page, index }: ViewSlot): number {
  return page.offsets[index] + fenceShader.structs.View.offsets.pending;
}

export class ViewRing {
  /** Work that the engine submits itself needs no lease, and takes its slot straight from here. */
  readonly slots: ViewSlots;
  readonly #context: Context;
  readonly #fence: GPUComputePipeline;
  readonly #leases = new Map<EncoderOrPass, Lease>();
  /** The staging buffer that a poll copies the marks to. */
  #marks: GPUBuffer;
  #slotsSincePoll = 0;
  /** Whether a poll is queued or under way. */
  #isPolling = false;

  constructor(context: Context, pipelines: Pipelines, fence: GPUComputePipeline) {
    this.#context = context;
    this.#fence = fence;
    this.#marks = context.allocate('fences', MARK_BYTES * INITIAL_MARKS, MAP_READ | COPY_DST);
    this.slots = new ViewSlots(context, pipelines);
  }

  /** Lends a slot that holds a view until what the caller is recording has been submitted. */
  lend(view: PackedView, encoder: EncoderOrPass): ViewSlot {
    const existing = this.#leases.get(encoder);
    if (!existing) checkEncoder(encoder);
    const slot = this.slots.take(view);
    const lease = existing ?? this.#openLease(encoder, slot);
    slot.lease = lease;
    lease.slots.push(slot);

    this.#slotsSincePoll++;
    if (this.#slotsSincePoll >= SLOTS_PER_POLL) this.#queuePoll();
    return slot;
  }

  /**
   * Calls `listener`, if there is one, soon after a lease's commands have been submitted, if they ever are.
   */
  whenSubmitted(lease: Lease, listener: (() => void) | undefined): void {
    if (!listener) return;
    lease.listeners!.push(listener);
    this.#queuePoll();
  }

  /** Finds out whether a lease's commands were among those submitted so far, and were valid. */
  async hasRun({ listeners, slots }: Lease): Promise<boolean> {
    const hasEnded = !listeners;
    if (hasEnded) return true;
    let isCleared = false;
    const readMark = (bytes: ArrayBuffer): void => {
      isCleared = new Uint32Array(bytes)[0] === 0;
    };
    await this.#context.download(MARK_BYTES, readMark, () => [slots[0].page.buffer, markOffset(slots[0])]);
    return isCleared;
  }

  /** Ends a lease whose commands have been submitted. Whoever submitted them need not wait for a poll. */
  endLease(lease: Lease): void {
    if (!lease.listeners) return;
    // If its encoder is still in use, the next slot opens a new lease.
    this.#leases.delete(lease.encoder);
    for (const slot of lease.slots) this.slots.giveBack(slot);
    for (const listener of lease.listeners) listener();
    lease.listeners = undefined;
  }

  #abandonIfOld(lease: Lease): void {
    if (!lease.listeners || lease.age <= POLLED_AGES.at(-1)!) return;
    this.#leases.delete(lease.encoder);
    for (const slot of lease.slots) this.slots.abandon(slot);
  }

  /** Opens a lease, and records the command that clears the mark in its first slot. */
  #openLease(encoder: EncoderOrPass, firstSlot: ViewSlot): Lease {
    if (isPass(encoder)) {
      // A pass cannot clear a buffer, so a kernel does it.
      encoder.setPipeline(this.#fence);
      bindSlot(encoder, firstSlot, firstSlot.page.fenceGroup);
      encoder.dispatchWorkgroups(1);
    } else {
      encoder.clearBuffer(firstSlot.page.buffer, markOffset(firstSlot), MARK_BYTES);
    }
    const lease = { encoder, slots: [], age: 0, listeners: [] };
    this.#leases.set(encoder, lease);
    return lease;
  }

  /** A poll submits commands, which `encode` must never do, so it is put off to a microtask. */
  #queuePoll(): void {
    if (this.#isPolling) return;
    this.#isPolling = true;
    queueMicrotask(() => this.#poll().catch((error) => this.#context.stop(error)));
  }

  async #poll(): Promise<void> {
    this.#slotsSincePoll = 0;
    const due: Lease[] = [];
    for (const lease of this.#leases.values()) {
      if (POLLED_AGES.includes(lease.age)) due.push(lease);
      lease.age++;
    }
    if (this.#leases.size > 0) await this.#readMarks(due);
    this.#isPolling = false;
  }

  /** Reads back the marks of some leases, and ends those whose marks are gone. */
  async #readMarks(leases: Lease[]): Promise<void> {
    const context = this.#context;
    const size = MARK_BYTES * Math.max(leases.length, 1);
    const copied = context.submit('fences', (encoder) => {
      if (this.#marks.size < size) {
        context.release(this.#marks);
        this.#marks = context.allocate('fences', 2 * size, MAP_READ | COPY_DST);
      }
      leases.forEach(({ slots: [first] }, i) => {
        encoder.copyBufferToBuffer(
          first.page.buffer,
          markOffset(first),
          this.#marks,
          MARK_BYTES * i,
          MARK_BYTES,
        );
      });
    });
    const read = context.read(this.#marks, size, (bytes) => {
      const marks = new Uint32Array(bytes);
      leases.forEach((lease, i) => {
        if (marks[i] === 0) this.endLease(lease);
        else this.#abandonIfOld(lease);
      });
    });
    await Promise.all([copied, read]);
  }
}
