// Allocates the uniform slots that hold packed views. A page is one buffer of equally spaced slots.
// view-ring.ts works out when a slot can be used again.
import fenceShader from '../../../shaders/kernels/fence.wgsl';
import vertexShader from '../../../shaders/kernels/vertices.wgsl';
import type { BufferBinding } from '../plan/shader.ts';
import { COPY_DST, COPY_SRC, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { Context } from './context.ts';
import type { EncoderOrPass } from './encoder.ts';
import type { PackedView } from './packed-view.ts';
import type { Pipelines } from './pipelines.ts';

// Slots come in three size classes: for a plain view, for one with clip planes, and for one with all else.
const PLAIN_VIEW = 0;
const FULL_VIEW = 2;

/** A page of each size class has so many slots, which lie `stride` bytes apart. */
const PAGE_SHAPES = [
  { stride: 256, slots: 1024 },
  { stride: 512, slots: 512 },
  { stride: 1792, slots: 512 },
];

interface Page {
  buffer: GPUBuffer;
  /** Where each slot starts, in bytes. */
  offsets: Uint32Array;
  /** The list that its slots go back to. A page that has been disowned has none. */
  freeList?: ViewSlot[];
  /** How many of its slots have been abandoned. */
  abandoned: number;
  /** Kernels read a slot through this group. */
  group: GPUBindGroup;
  /** The fence kernel clears a slot's mark through this group. */
  fenceGroup: GPUBindGroup;
}

export interface ViewSlot {
  page: Page;
  /** Its position in the page. */
  index: number;
  /** The lease that it belongs to, while the caller's commands hold it. */
  lease?: Lease;
}

/** The slots that one encoder or pass holds, until its commands are known to have been submitted. */
export interface Lease {
  encoder: EncoderOrPass;
  slots: ViewSlot[];
  /** The polls that have been made since it was opened. */
  age: number;
  /** What to call when its commands are known to have been submitted. From then on there is no list. */
  listeners?: (() => void)[];
}

export function bindSlot(
  pass: GPUComputePassEncoder,
  { page, index }: ViewSlot,
  group: GPUBindGroup = page.group,
): void {
  // This form of the call takes the dynamic offset from a part of an array, and so needs no new one.
  pass.setBindGroup(0, group, page.offsets, index, 1);
}

export class ViewSlots {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  /** The free slots of each size class. */
  readonly #freeLists: ViewSlot[][] = PAGE_SHAPES.map(() => []);
  #newestPage?: Page;

  constructor(context: Context, pipelines: Pipelines) {
    this.#context = context;
    this.#pipelines = pipelines;
    // A job's outputs call for one of these two classes. Only a view can bring clip planes.
    this.#addPage(PLAIN_VIEW);
    this.#addPage(FULL_VIEW);
  }

  /**
   * Takes a free slot and writes a view to it. Give it back once the commands that read it have been
   * submitted.
   */
  take(view: PackedView): ViewSlot {
    let sizeClass = 0;
    while (PAGE_SHAPES[sizeClass].stride < view.size) sizeClass++;
    const freeList = this.#freeLists[sizeClass];
    if (freeList.length === 0) this.#addPageOrStop(sizeClass);
    const slot = freeList.pop()!;
    const { buffer, offsets } = slot.page;
    this.#context.queue.writeBuffer(buffer, offsets[slot.index], view.data, 0, view.size);
    return slot;
  }

  giveBack(slot: ViewSlot): void {
    slot.lease = undefined;
    slot.page.freeList?.push(slot);
  }

  /**
   * Writes off a slot that commands may still read. Once half of a page is written off, the page is disowned.
   */
  abandon({ page }: ViewSlot): void {
    const { freeList } = page;
    if (!freeList) return;
    page.abandoned++;
    if (page.abandoned < page.offsets.length / 2) return;

    // The list is shared with other pages, so this page's slots are removed in place.
    let kept = 0;
    for (const slot of freeList) {
      if (slot.page !== page) freeList[kept++] = slot;
    }
    freeList.length = kept;
    page.freeList = undefined;
    this.#context.disown(page.buffer);
  }

  /** Binds some slot, for a kernel that reads no view but has the layout of those that do. */
  bindAny(pass: GPUComputePassEncoder): void {
    bindSlot(pass, { page: this.#newestPage!, index: 0 });
  }

  /** Without its slots the engine can do nothing right, so a failure to allocate them stops it. */
  #addPageOrStop(sizeClass: number): void {
    const context = this.#context;
    const outcome = context.runInErrorScopes(() => this.#addPage(sizeClass));
    outcome.then(
      (error) => {
        if (error) context.stop(error);
      },
      // A rejection means that the context has stopped already.
      () => {},
    );
  }

  #addPage(sizeClass: number): void {
    const { stride, slots } = PAGE_SHAPES[sizeClass];
    const freeList = this.#freeLists[sizeClass];
    // A binding always spans a whole View, so that of a small slot reaches over its neighbours.
    const size = (slots - 1) * stride + fenceShader.structs.View.size;
    const buffer = this.#context.allocate('views', size, UNIFORM | STORAGE | COPY_DST | COPY_SRC);
    const page: Page = {
      buffer,
      offsets: Uint32Array.from({ length: slots }, (_, index) => index * stride),
      freeList,
      abandoned: 0,
      group: this.#createGroup(buffer, vertexShader.entries.fused.slot),
      fenceGroup: this.#createGroup(buffer, fenceShader.entries.fence.slot),
    };
    this.#newestPage = page;
    for (let index = slots - 1; index >= 0; index--) freeList.push({ page, index });
  }

  #createGroup(buffer: GPUBuffer, slotBinding: BufferBinding): GPUBindGroup {
    const { binding } = slotBinding;
    return this.#context.device.createBindGroup({
      label: 'clipspace view',
      layout: this.#pipelines.bufferLayout([slotBinding]),
      entries: [{ binding, resource: { buffer, size: fenceShader.structs.View.size } }],
    });
  }
}
