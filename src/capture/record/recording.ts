// One call of `draws`. It gathers the draws, and keeps what each has read from the writes that come after it.
//
// A copy must run after the draw and before the write, so where it goes depends on where the draw is:
//
//   The draw is in                     The copy goes in
//   an earlier submit                  a submit of its own, at once
//   an earlier part of the same submit a command buffer just before the one that writes
//   the same encoder                   that encoder, just before the write; but none can go inside a pass
import { LABEL } from '../device.ts';
import type { CommandListener, DrawStep, EncoderLog, Step, SubmitListener } from './commands.ts';
import { keepReads, warnOfWrite } from './copies.ts';
import { type DrawInputs, findDrawInputs } from './inputs.ts';
import { intercept, type Restore } from './intercept.ts';
import type { ObjectRegistry } from './objects.ts';
import { type Read, ReadSet } from './reads.ts';
import { type Receipt, ReceiptBook } from './receipts.ts';
import { listShaderWrites, type Write } from './writes.ts';

/** A draw, and what has become of it. */
export interface GatheredDraw {
  step: DrawStep;
  /** Either its inputs are known, or `failure` says why not. */
  inputs?: DrawInputs;
  failure?: unknown;
  warnings: string[];
  /** It gets this when it is submitted. */
  receipt?: Receipt;
}

/** What the steps of one encoder's log come to, as far as they have been gone through. */
interface EncoderSummary {
  stepCount: number;
  draws: GatheredDraw[];
  writes: Write[];
  /** No later step has spoilt these. */
  reads: ReadSet;
}

/** Makes an encoder only if a command is put in it. */
class LazyEncoder {
  readonly #device: GPUDevice;
  #encoder?: GPUCommandEncoder;

  constructor(device: GPUDevice) {
    this.#device = device;
  }

  readonly get = (): GPUCommandEncoder =>
    (this.#encoder ??= this.#device.createCommandEncoder({ label: LABEL }));

  finish(): GPUCommandBuffer[] {
    return this.#encoder ? [this.#encoder.finish()] : [];
  }
}

export class Recording implements CommandListener {
  readonly receipts: ReceiptBook;
  /** This becomes true if commands are submitted from an encoder that is older than the recorder. */
  hasOldEncoder = false;
  readonly #device: GPUDevice;
  readonly #objects: ObjectRegistry;
  readonly #firstDrawNumber: number;
  readonly #summaries = new Map<EncoderLog, EncoderSummary>();
  readonly #submittedReads = new ReadSet();
  readonly #watched = new Map<GPUBuffer | GPUTexture, Restore>();

  constructor(device: GPUDevice, objects: ObjectRegistry, firstDrawNumber: number) {
    this.#device = device;
    this.#objects = objects;
    this.#firstDrawNumber = firstDrawNumber;
    this.receipts = new ReceiptBook(device);
  }

  afterDraw(log: EncoderLog): void {
    this.#summarise(log);
  }

  beforeEncodedWrite(write: Write, log: EncoderLog, encoder: GPUCommandEncoder): void {
    const { reads } = this.#summarise(log);
    keepReads(this.#device, reads.take(write), write, () => encoder);
  }

  beforeQueueWrite(write: Write): void {
    this.#keepSubmittedReads([write]);
  }

  beginSubmit(): SubmitListener {
    const draws: GatheredDraw[] = [];
    const reads = new ReadSet();
    return {
      before: (log) => {
        this.hasOldEncoder ||= !log;
        const summary = this.#summarise(log ?? []);
        this.#keepSubmittedReads(summary.writes);
        const copies = this.#keepReads(reads, summary.writes);
        for (const draw of summary.draws) draws.push(draw);
        for (const read of summary.reads.takeAll()) reads.add(read);
        return copies;
      },
      after: () => {
        if (draws.length === 0) return [];
        for (const read of reads.takeAll()) this.#addSubmittedRead(read);
        const { receipt, commands } = this.receipts.issue();
        // Commands run at most once, the first time that they are submitted.
        for (const draw of draws) draw.receipt ??= receipt;
        return [commands];
      },
    };
  }

  /** Stops watching, and returns the draws that were encoded or submitted meanwhile, in the order of their encoding. */
  finish(): GatheredDraw[] {
    for (const restore of this.#watched.values()) restore();
    return [...this.#summaries.keys()]
      .flatMap((log) => this.#summarise(log).draws)
      .filter(({ step, receipt }) => receipt || step.number >= this.#firstDrawNumber)
      .sort((a, b) => a.step.number - b.step.number);
  }

  /** Goes through the steps that have been added to a log since the last call. */
  #summarise(log: EncoderLog): EncoderSummary {
    const summary = this.#summaries.get(log) ?? { stepCount: 0, draws: [], writes: [], reads: new ReadSet() };
    this.#summaries.set(log, summary);
    for (const step of log.slice(summary.stepCount)) {
      // Any copy that could be made for a write has been, by now.
      for (const write of this.#listWrites(step)) {
        warnOfWrite(summary.reads.take(write), write);
        summary.writes.push(write);
      }
      if (step.kind !== 'draw') continue;
      const draw = this.#gather(step);
      summary.draws.push(draw);
      for (const read of draw.inputs?.reads ?? []) summary.reads.add(read);
    }
    summary.stepCount = log.length;
    return summary;
  }

  #listWrites(step: Step): Write[] {
    if (step.kind === 'write') return [step.write];
    const state = step.kind === 'dispatch' ? step.state : step.call;
    return 'problem' in state ? [] : listShaderWrites(state, this.#objects);
  }

  /** This runs within the renderer's calls, so a failure is kept for `draws` to report. */
  #gather(step: DrawStep): GatheredDraw {
    const warnings: string[] = [];
    if ('problem' in step.call) return { step, warnings };
    try {
      return { step, warnings, inputs: findDrawInputs(step.call, this.#objects, warnings) };
    } catch (failure) {
      return { step, warnings, failure };
    }
  }

  /** Returns the commands, if any are needed, that copy those of `reads` which these writes would spoil. */
  #keepReads(reads: ReadSet, writes: Write[]): GPUCommandBuffer[] {
    const encoder = new LazyEncoder(this.#device);
    for (const write of writes) keepReads(this.#device, reads.take(write), write, encoder.get);
    return encoder.finish();
  }

  /** These copies have a submit of their own, so that they are made even if WebGPU refuses the renderer's. */
  #keepSubmittedReads(writes: Write[]): void {
    const copies = this.#keepReads(this.#submittedReads, writes);
    if (copies.length > 0) this.#device.queue.submit(copies);
  }

  /** A buffer or a texture that is destroyed loses its contents as surely as one that is written. */
  #addSubmittedRead(read: Read): void {
    this.#submittedReads.add(read);
    const resource = 'buffer' in read ? read.buffer : read.texture;
    if (!resource || this.#watched.has(resource)) return;
    const loss: Write =
      'buffer' in read
        ? { kind: 'buffer', buffer: read.buffer, offset: 0, size: read.buffer.size }
        : { kind: 'texture', texture: read.texture };
    const restore = intercept(resource, 'destroy', (destroy) => {
      this.#keepSubmittedReads([loss]);
      return destroy();
    });
    this.#watched.set(resource, restore);
  }
}
