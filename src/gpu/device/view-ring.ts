// Gives every `encode` a uniform slot of its own.
//
// writeBuffer lands before all the commands of the next submit, so a slot cannot be written again until the commands
// that read it have been submitted. Only the caller knows when that is, and they may hold an encoder for as long
// as they like. So the GPU is asked: each encoder or pass gets one tiny command that clears the `pending` mark of
// its first slot. Once enough slots are out, the marks are read back, and the leases whose marks are gone end.
//
// A frame that was dropped or was invalid never clears its mark, and looks just like one that is still held. So a
// lease gets a few looks and is then given up, and a page with many such slots is let go without being destroyed.
// Commands that can still run keep its buffer alive, and the garbage collector frees it when there are none.
import fenceShader from '../../../shaders/kernels/fence.wgsl';
import vertexShader from '../../../shaders/kernels/vertices.wgsl';
import { refuse } from '../../math/error.ts';
import type { Context } from './context.ts';
import type { Pipelines } from './pipelines.ts';
import { COPY_DST, COPY_SRC, MAP_READ, STORAGE, UNIFORM } from '../plan/usage.ts';
import type { PackedView } from './view-bytes.ts';

/** The slots of a page, by their size. They hold a plain view; clip planes; and all else. */
const PAGES = [
  { stride: 256, slots: 1024 },
  { stride: 512, slots: 512 },
  { stride: 1536, slots: 512 },
];
/** Slots given out between two looks at the marks. */
const LOOK_EVERY = 128;
/** The looks, counted from the first after its opening, that read a lease's mark. */
const AGES = [0, 1, 7];

export type EncoderOrPass = GPUCommandEncoder | GPUComputePassEncoder;

export function isPass(recorder: EncoderOrPass): recorder is GPUComputePassEncoder {
  return (recorder as GPUComputePassEncoder).dispatchWorkgroups !== undefined;
}

export function checkRecorder(recorder: EncoderOrPass): void {
  if (typeof recorder === 'object' && recorder && (isPass(recorder) || 'beginComputePass' in recorder))
    return;
  refuse('encoder', recorder, 'a GPUCommandEncoder or an open GPUComputePassEncoder');
}

interface Page {
  buffer: GPUBuffer;
  /** Where each slot starts. */
  offsets: Uint32Array;
  /** The list that its slots go back to; none once it has been let go. */
  free?: ViewSlot[];
  givenUp: number;
  /** For reading a slot, and for clearing its mark. */
  group: GPUBindGroup;
  fenceGroup: GPUBindGroup;
}

export interface ViewSlot {
  page: Page;
  place: number;
  /** While the caller's commands hold it. */
  lease?: Lease;
}

/** The slots of an encoder or a pass that is not known to be submitted. */
export interface Lease {
  recorder: EncoderOrPass;
  slots: ViewSlot[];
  /** The looks that have been made since it was opened. */
  age: number;
  /** What to call when its commands are known to be submitted. Once they are, there is no list. */
  listeners?: (() => void)[];
}

function markOf({ page, place }: ViewSlot): [buffer: GPUBuffer, offset: number] {
  return [page.buffer, page.offsets[place] + fenceShader.structs.View.offsets.pending];
}

export function bindSlot(
  pass: GPUComputePassEncoder,
  { page, place }: ViewSlot,
  group: GPUBindGroup = page.group,
): void {
  pass.setBindGroup(0, group, page.offsets, place, 1);
}

export class ViewRing {
  readonly #context: Context;
  readonly #pipelines: Pipelines;
  readonly #fence: GPUComputePipeline;
  /** Where a look reads the marks to. */
  #marks: GPUBuffer;
  /** The free slots of each size. */
  readonly #free: ViewSlot[][] = PAGES.map(() => []);
  readonly #leases = new Map<EncoderOrPass, Lease>();
  #newest?: Page;
  #sinceLook = 0;
  #looking = false;

  constructor(context: Context, pipelines: Pipelines, fence: GPUComputePipeline) {
    this.#context = context;
    this.#pipelines = pipelines;
    this.#fence = fence;
    this.#marks = context.allocate('fences', 4096, MAP_READ | COPY_DST);
    // A job knows that it needs these two. Clip planes come with a view.
    this.#grow(0);
    this.#grow(2);
  }

  #grow(kind: number): void {
    const { device } = this.#context;
    const { size } = fenceShader.structs.View;
    const [{ stride, slots }, free] = [PAGES[kind], this.#free[kind]];
    const offsets = Uint32Array.from({ length: slots }, (_, i) => i * stride);
    // A binding always spans a whole View, so that of a small slot reaches over its neighbours.
    const buffer = this.#context.allocate(
      'views',
      (slots - 1) * stride + size,
      UNIFORM | STORAGE | COPY_DST | COPY_SRC,
    );
    const [group, fenceGroup] = [vertexShader.entries.fused, fenceShader.entries.fence].map(({ slot }) =>
      device.createBindGroup({
        label: 'clipspace view',
        layout: this.#pipelines.layout([slot]),
        entries: [{ binding: slot[2], resource: { buffer, size } }],
      }),
    );
    const page = { buffer, offsets, free, givenUp: 0, group, fenceGroup };
    this.#newest = page;
    for (let place = slots - 1; place >= 0; place--) free.push({ page, place });
  }

  /** A slot that holds these bytes. One who submits the commands themselves then calls `giveBack`. */
  take(view: PackedView): ViewSlot {
    let kind = 0;
    while (PAGES[kind].stride < view.size) kind++;
    const free = this.#free[kind];
    // Without its slots the engine can do nothing right, so a failure to allocate them stops it.
    if (free.length === 0)
      this.#context
        .errorOf(() => this.#grow(kind))
        .then(
          (error) => error && this.#context.stop(error),
          () => {},
        );
    const slot = free.pop()!;
    this.#context.queue.writeBuffer(slot.page.buffer, slot.page.offsets[slot.place], view.data, 0, view.size);
    return slot;
  }

  /** For a kernel that reads no view, but has the layout of those that do. */
  bindAny(pass: GPUComputePassEncoder): void {
    bindSlot(pass, { page: this.#newest!, place: 0 });
  }

  giveBack(slot: ViewSlot): void {
    slot.lease = undefined;
    slot.page.free?.push(slot);
  }

  #giveUp({ page }: ViewSlot): void {
    const { free } = page;
    if (!free || ++page.givenUp < page.offsets.length / 2) return;
    page.free = undefined;
    let kept = 0;
    for (const slot of free) if (slot.page !== page) free[kept++] = slot;
    free.length = kept;
    this.#context.letGo(page.buffer);
  }

  /** A slot that holds these bytes until what the caller is recording has been submitted. */
  lease(view: PackedView, recorder: EncoderOrPass): ViewSlot {
    const lease = this.#leases.get(recorder);
    if (!lease) checkRecorder(recorder);
    const slot = this.take(view);
    (slot.lease = lease ?? this.#open(recorder, slot)).slots.push(slot);
    if (++this.#sinceLook >= LOOK_EVERY) this.#lookLater();
    return slot;
  }

  /** Calls `listener` soon after the commands that hold a slot have been submitted, if they ever are. */
  whenSubmitted({ lease }: ViewSlot, listener: (() => void) | undefined): void {
    if (!listener) return;
    lease!.listeners!.push(listener);
    this.#lookLater();
  }

  /** Whether a lease's commands were among those submitted so far, and were valid. */
  async hasRun({ listeners, slots }: Lease): Promise<boolean> {
    let pending = 0;
    if (listeners)
      await this.#context.download(
        4,
        (bytes) => ([pending] = new Uint32Array(bytes)),
        () => markOf(slots[0]),
      );
    return pending === 0;
  }

  #open(recorder: EncoderOrPass, slot: ViewSlot): Lease {
    if (isPass(recorder)) {
      recorder.setPipeline(this.#fence);
      bindSlot(recorder, slot, slot.page.fenceGroup);
      recorder.dispatchWorkgroups(1);
    } else {
      recorder.clearBuffer(...markOf(slot), 4);
    }
    const lease = { recorder, slots: [], age: 0, listeners: [] };
    this.#leases.set(recorder, lease);
    return lease;
  }

  /** Later, so that `encode` never submits. */
  #lookLater(): void {
    if (this.#looking) return;
    this.#looking = true;
    queueMicrotask(() => this.#look().catch((error) => this.#context.stop(error)));
  }

  async #look(): Promise<void> {
    const leases = [...this.#leases.values()].filter((lease) => AGES.includes(lease.age++));
    this.#looking = this.#leases.size > 0;
    if (!this.#looking) return void (this.#sinceLook = 0);
    const size = 4 * Math.max(leases.length, 1);
    this.#sinceLook = 0;
    await Promise.all([
      this.#context.submit('fences', (encoder) => {
        if (this.#marks.size < size) {
          this.#context.release(this.#marks);
          this.#marks = this.#context.allocate('fences', 2 * size, MAP_READ | COPY_DST);
        }
        leases.forEach(({ slots }, i) =>
          encoder.copyBufferToBuffer(...markOf(slots[0]), this.#marks, 4 * i, 4),
        );
      }),
      this.#context.read(this.#marks, size, (bytes) => {
        const pending = new Uint32Array(bytes);
        leases.forEach((lease, i) => this.settle(lease, pending[i] === 0));
      }),
    ]);
    this.#looking = false;
  }

  /** One who has submitted a lease's commands themselves need not wait for a look. */
  settle(lease: Lease, submitted: boolean): void {
    if (!lease.listeners || (!submitted && lease.age <= AGES[AGES.length - 1])) return;
    // If its recorder is still in use, the next slot starts a new lease.
    this.#leases.delete(lease.recorder);
    for (const slot of lease.slots) {
      if (submitted) this.giveBack(slot);
      else this.#giveUp(slot);
    }
    if (!submitted) return;
    for (const listener of lease.listeners) listener();
    lease.listeners = undefined;
  }
}
