// Keeps track of what an engine or a capture owns on a device, and of whether it can still work. WebGPU calls
// that can fail go through here, so that a failure becomes one of our errors and never reaches the caller's
// own handlers.
import { isResizable } from '../../geometry/memory.ts';
import type { ClipspaceError } from '../../math/error.ts';
import { COPY_DST, MAP_READ, roundUp } from '../plan/usage.ts';
import { lostDevice, outOfMemory, refusedWork, translateException } from './errors.ts';

/** An upload that must go through a copy does so in slices of this size, which is 4 MiB. */
const COPY_BYTES = 4194304;
/** After an error, this is how long the loss of the device is given to be reported. */
const LOSS_GRACE_MILLISECONDS = 150;
const ERROR_FILTERS = ['validation', 'out-of-memory', 'internal'] as const;

/** Where buffers come from and go back to. */
export interface Allocator {
  allocate(label: string, size: number, usage: number): GPUBuffer;
  release(buffer: GPUBuffer): void;
}

/** The contexts that are at work on a device, and the error that stopped them all if it has been lost. */
interface LossWatch {
  contexts: Set<Context>;
  loss?: ClipspaceError;
}

const lossWatches = /* @__PURE__ */ new WeakMap<GPUDevice, LossWatch>();

/** Finds or starts a device's watch. A promise never lets go of a handler, so `device.lost` gets only one. */
function watchForLoss(device: GPUDevice): LossWatch {
  const existing = lossWatches.get(device);
  if (existing) return existing;

  const watch: LossWatch = { contexts: new Set() };
  lossWatches.set(device, watch);
  void device.lost.then(({ reason, message }) => {
    watch.loss = lostDevice(`${reason}: ${message}`);
    for (const context of watch.contexts) context.stop(watch.loss);
  });
  return watch;
}

export class Context implements Allocator {
  readonly device: GPUDevice;
  readonly queue: GPUQueue;
  readonly #owned = new Set<GPUBuffer>();
  /** The resources that have been disowned, and not yet collected. */
  readonly #disowned = new Set<WeakRef<GPUBuffer | GPUTexture>>();
  readonly #collected = new FinalizationRegistry<WeakRef<GPUBuffer | GPUTexture>>((reference) =>
    this.#disowned.delete(reference),
  );
  /** Each of these rejects a call of `wait` that is under way. */
  readonly #waiting = new Set<(error: ClipspaceError) => void>();
  #failure?: ClipspaceError;

  constructor(device: GPUDevice) {
    this.device = device;
    this.queue = device.queue;
    const { contexts, loss } = watchForLoss(device);
    if (loss) this.stop(loss);
    else contexts.add(this);
  }

  /** Throws if the context has been stopped, as when the engine is destroyed or the device is lost. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Ends all work: what is waiting rejects, later calls throw, and every resource is freed. */
  stop(failure: ClipspaceError): void {
    this.#failure ??= failure;
    watchForLoss(this.device).contexts.delete(this);
    for (const reject of this.#waiting) reject(this.#failure);
    for (const buffer of this.#owned) this.release(buffer);
    for (const reference of this.#disowned) reference.deref()?.destroy();
  }

  allocate(label: string, size: number, usage: number): GPUBuffer {
    const buffer = this.#call(() => this.device.createBuffer({ label: `clipspace ${label}`, size, usage }));
    this.#owned.add(buffer);
    return buffer;
  }

  release(buffer: GPUBuffer): void {
    if (this.#owned.delete(buffer)) buffer.destroy();
  }

  /**
   * Leaves a resource to the garbage collector or to `stop`, since commands that the caller holds may use it.
   */
  disown(resource: GPUBuffer | GPUTexture): void {
    const reference = new WeakRef(resource);
    this.#owned.delete(resource as GPUBuffer);
    this.#disowned.add(reference);
    this.#collected.register(resource, reference);
  }

  /** Settles as `promise` does, but rejects as soon as the context stops. */
  async wait<T>(promise: Promise<T>): Promise<T> {
    let interrupt!: (error: ClipspaceError) => void;
    try {
      const value = await new Promise<T>((resolve, reject) => {
        interrupt = reject;
        this.#waiting.add(interrupt);
        promise.then(resolve, reject);
        this.check();
      });
      this.check();
      return value;
    } finally {
      this.#waiting.delete(interrupt);
    }
  }

  /**
   * Runs synchronous `work` inside error scopes, and resolves to the error that WebGPU reports, if there is
   * one. What `work` itself throws is thrown at once.
   */
  runInErrorScopes(work: () => void): Promise<ClipspaceError | undefined> {
    const { device } = this;
    this.check();
    for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
    let scopes: Promise<GPUError | null>[];
    try {
      work();
    } finally {
      scopes = ERROR_FILTERS.map(() => device.popErrorScope().catch(() => null));
    }
    // The scopes come off in reverse order.
    return this.wait(Promise.all(scopes)).then(([internal, memory, validation]) => {
      if (memory) return outOfMemory(memory.message);
      const error = validation ?? internal;
      return error ? refusedWork(error.message) : undefined;
    });
  }

  /**
   * Waits after an error, and rejects if the device turns out to be lost. Firefox reports the errors of a lost device
   * before it reports the loss.
   */
  async waitForLoss(): Promise<void> {
    const workDone = this.#call(() => this.queue.onSubmittedWorkDone());
    await this.wait(workDone.catch(() => {}));
    await this.wait(new Promise((resolve) => setTimeout(resolve, LOSS_GRACE_MILLISECONDS)));
  }

  /** Waits for some pipelines. If one fails because the device is lost, it rejects with the loss. */
  async waitForPipelines(compilations: Promise<GPUComputePipeline>[]): Promise<GPUComputePipeline[]> {
    try {
      return await this.wait(Promise.all(compilations));
    } catch (error) {
      this.check();
      await this.waitForLoss();
      throw error;
    }
  }

  /** Runs synchronous `work` inside error scopes, and rejects if WebGPU reports an error. */
  guard(work: () => void): Promise<void> {
    return this.runInErrorScopes(work).then(async (error) => {
      if (!error) return;
      await this.waitForLoss();
      throw error;
    });
  }

  /** Records commands and submits them at once, under `guard`. */
  submit(name: string, record: (encoder: GPUCommandEncoder) => void): Promise<void> {
    return this.guard(() => {
      const label = `clipspace ${name}`;
      const encoder = this.device.createCommandEncoder({ label });
      record(encoder);
      this.queue.submit([encoder.finish({ label })]);
    });
  }

  /** Writes bytes of any length, from any kind of ArrayBuffer. */
  upload(buffer: GPUBuffer, bytes: Uint8Array, offset: number = 0): void {
    // WebGPU takes only whole words, and nothing from a resizable buffer. The rest goes through a copy.
    const directLength = isResizable(bytes) ? 0 : bytes.length - (bytes.length % 4);
    this.#call(() => {
      if (directLength > 0) this.queue.writeBuffer(buffer, offset, bytes.subarray(0, directLength));
      for (let start = directLength; start < bytes.length; start += COPY_BYTES) {
        const slice = bytes.subarray(start, start + COPY_BYTES);
        const padded = new Uint8Array(roundUp(slice.length, 4));
        padded.set(slice);
        this.queue.writeBuffer(buffer, offset + start, padded);
      }
    });
  }

  /** Maps one of the context's staging buffers, and lends its first `size` bytes to `use`. */
  async read(buffer: GPUBuffer, size: number, use: (bytes: ArrayBuffer) => void): Promise<void> {
    const mapped = buffer.mapAsync(MAP_READ, 0, size);
    await this.wait(mapped.catch((error) => Promise.reject(translateException(error))));
    // Whatever ran since the map resolved may have destroyed the device. From here on, nothing else runs.
    const bytes = this.#call(() => buffer.getMappedRange(0, size));
    if (bytes.byteLength < size) throw lostDevice('its buffers were unmapped');
    use(bytes);
    this.#call(() => buffer.unmap());
  }

  /**
   * Copies `size` bytes from the device, and lends them to `use`. `source` may first record commands that
   * make those bytes, and returns where they lie.
   */
  async download(
    size: number,
    use: (bytes: ArrayBuffer) => void,
    source: (encoder: GPUCommandEncoder) => [buffer: GPUBuffer, offset: number],
  ): Promise<void> {
    let staging: GPUBuffer | undefined;
    try {
      await this.submit('read', (encoder) => {
        staging = this.allocate('readback', size, MAP_READ | COPY_DST);
        const [buffer, offset] = source(encoder);
        encoder.copyBufferToBuffer(buffer, offset, staging, 0, size);
      });
      await this.read(staging!, size, use);
    } finally {
      if (staging) this.release(staging);
    }
  }

  /** Makes a WebGPU call that may throw, and throws one of our own errors in that case. */
  #call<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw this.#failure ?? translateException(error as Error);
    }
  }
}
