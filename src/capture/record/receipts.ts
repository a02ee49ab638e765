// Finds out whether WebGPU ran a submit. An error scope could tell too, but would take the renderer's errors from it.
// Instead the submit gains a command that clears one word. If WebGPU refuses anything in a submit, it runs none of it.
import { COPY_DST, COPY_SRC } from '../../gpu/plan/usage.ts';
import { LABEL } from '../device.ts';
import type { BufferSpan } from './spans.ts';

const RECEIPT_BYTES = 4;
const BUFFER_BYTES = 1024;

/** A receipt is a word that is 0 once its submit has run. */
export type Receipt = BufferSpan;

export function hasRun(receipt: DataView): boolean {
  return receipt.getUint32(0) === 0;
}

export class ReceiptBook {
  readonly #device: GPUDevice;
  readonly #buffers: GPUBuffer[] = [];
  #nextOffset = BUFFER_BYTES;

  constructor(device: GPUDevice) {
    this.#device = device;
  }

  /** Returns a new receipt, and the commands to add to its submit. */
  issue(): { receipt: Receipt; commands: GPUCommandBuffer } {
    if (this.#nextOffset === BUFFER_BYTES) this.#addBuffer();
    const receipt = { buffer: this.#buffers.at(-1)!, offset: this.#nextOffset, size: RECEIPT_BYTES };
    this.#nextOffset += RECEIPT_BYTES;

    const encoder = this.#device.createCommandEncoder({ label: LABEL });
    encoder.clearBuffer(receipt.buffer, receipt.offset, receipt.size);
    return { receipt, commands: encoder.finish() };
  }

  destroy(): void {
    for (const buffer of this.#buffers) buffer.destroy();
  }

  #addBuffer(): void {
    const buffer = this.#device.createBuffer({
      label: LABEL,
      size: BUFFER_BYTES,
      usage: COPY_SRC | COPY_DST,
    });
    this.#device.queue.writeBuffer(buffer, 0, new Uint8Array(BUFFER_BYTES).fill(1));
    this.#buffers.push(buffer);
    this.#nextOffset = 0;
  }
}
