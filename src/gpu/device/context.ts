import { isResizable } from '../../geometry/memory.ts';
import { ClipspaceError } from '../../math/error.ts';
import { COPY_DST, MAP_READ, roundUp } from '../plan/usage.ts';

const COPY_BYTES = 4194304;
const POLL_MILLISECONDS = 150;

/** Where buffers come from and go back to. */
export interface Allocator {
  allocate(label: string, size: number, usage: number): GPUBuffer;
  release(buffer: GPUBuffer): void;
}

/** A promise never lets go of a handler, so each device has just one, for all the contexts that are still at work on it. */
const watches = /* @__PURE__ */ new WeakMap<GPUDevice, { contexts: Set<Context>; loss?: ClipspaceError }>();

function watchOf(device: GPUDevice): NonNullable<ReturnType<typeof watches.get>> {
  if (!watches.has(device)) {
    watches.set(device, { contexts: new Set() });
    void device.lost.then(({ reason, message }) => {
      const watch = watchOf(device);
      watch.loss = lostDevice(`${reason}: ${message}`);
      for (const context of watch.contexts) context.stop(watch.loss);
    });
  }
  return watches.get(device)!;
}

/** An engine's standing on a device: what it owns there, and whether it can still work. */
export class Context implements Allocator {
  readonly device: GPUDevice;
  readonly queue: GPUQueue;
  readonly #owned = new Set<GPUBuffer>();
  readonly #letGo = new Set<WeakRef<GPUBuffer | GPUTexture>>();
  readonly #collected = new FinalizationRegistry<WeakRef<GPUBuffer | GPUTexture>>((gone) =>
    this.#letGo.delete(gone),
  );
  readonly #waiting = new Set<(error: ClipspaceError) => void>();
  #failure?: ClipspaceError;

  constructor(device: GPUDevice) {
    this.device = device;
    this.queue = device.queue;
    const { contexts, loss } = watchOf(device);
    if (loss) this.stop(loss);
    else contexts.add(this);
  }

  /** Throws if the engine is destroyed or the device is lost. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Ends all work: what is waiting rejects, later calls throw, and every resource is freed. */
  stop(failure: ClipspaceError): void {
    this.#failure ??= failure;
    watchOf(this.device).contexts.delete(this);
    for (const reject of this.#waiting) reject(this.#failure);
    for (const buffer of this.#owned) this.release(buffer);
    for (const weak of this.#letGo) weak.deref()?.destroy();
  }

  allocate(label: string, size: number, usage: number): GPUBuffer {
    const buffer = this.#refusing(() =>
      this.device.createBuffer({ label: `clipspace ${label}`, size, usage }),
    );
    this.#owned.add(buffer);
    return buffer;
  }

  release(buffer: GPUBuffer): void {
    if (this.#owned.delete(buffer)) buffer.destroy();
  }

  /** Leaves a resource to the garbage collector or to `stop`, since commands that the caller holds may still use it. */
  letGo(resource: GPUBuffer | GPUTexture): void {
    const weak = new WeakRef(resource);
    this.#owned.delete(resource as GPUBuffer);
    this.#letGo.add(weak);
    this.#collected.register(resource, weak);
  }

  /** `promise`, but rejecting as soon as the engine stops. */
  async wait<T>(promise: Promise<T>): Promise<T> {
    let stop!: (error: ClipspaceError) => void;
    try {
      const value = await new Promise<T>((resolve, reject) => {
        this.#waiting.add((stop = reject));
        promise.then(resolve, reject);
        this.check();
      });
      this.check();
      return value;
    } finally {
      this.#waiting.delete(stop);
    }
  }

  /**
   * Runs synchronous `work` inside error scopes, so that WebGPU's errors never reach the caller's handlers, and resolves
   * to the first, if any. What `work` itself throws is thrown at once.
   */
  errorOf(work: () => void): Promise<ClipspaceError | undefined> {
    const { device } = this;
    const filters = ['validation', 'out-of-memory', 'internal'] as const;
    this.check();
    for (const filter of filters) device.pushErrorScope(filter);
    let scopes: Promise<GPUError | null>[];
    try {
      work();
    } finally {
      scopes = filters.map(() => device.popErrorScope().catch(() => null));
    }
    return this.wait(Promise.all(scopes)).then(([internal, memory, validation]) => {
      const error = memory ?? validation ?? internal;
      return error ? (memory ? outOfMemory : refusal)(error.message) : undefined;
    });
  }

  /** The same, but an error rejects. Firefox reports those of a lost device before its loss, so it first waits for that. */
  guard(work: () => void): Promise<void> {
    return this.errorOf(work).then(async (error) => {
      if (!error) return;
      await this.wait(this.#refusing(() => this.queue.onSubmittedWorkDone()).catch(() => {}));
      await this.wait(new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS)));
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

  /** Writes bytes of any length, in any kind of ArrayBuffer. */
  upload(buffer: GPUBuffer, bytes: Uint8Array, offset: number = 0): void {
    // WebGPU takes only whole words. What it will not take goes through a copy.
    const direct = isResizable(bytes) ? 0 : bytes.length - (bytes.length % 4);
    this.#refusing(() => {
      if (direct > 0) this.queue.writeBuffer(buffer, offset, bytes.subarray(0, direct));
      for (let at = direct; at < bytes.length; at += COPY_BYTES) {
        const part = bytes.subarray(at, at + COPY_BYTES);
        const copy = new Uint8Array(roundUp(part.length, 4));
        copy.set(part);
        this.queue.writeBuffer(buffer, offset + at, copy);
      }
    });
  }

  /** Passes the first `size` bytes of one of the engine's staging buffers to `use`. */
  async read(buffer: GPUBuffer, size: number, use: (bytes: ArrayBuffer) => void): Promise<void> {
    await this.wait(buffer.mapAsync(MAP_READ, 0, size).catch((error) => Promise.reject(failureOf(error))));
    // Whatever ran since the map resolved may have destroyed the device. From here on, nothing else runs.
    const bytes = this.#refusing(() => buffer.getMappedRange(0, size));
    if (bytes.byteLength < size) throw lostDevice('its buffers were unmapped');
    use(bytes);
    this.#refusing(() => buffer.unmap());
  }

  /** Passes `size` bytes to `use`, from the place that `source` names after it has recorded whatever it needs. */
  async download(
    size: number,
    use: (bytes: ArrayBuffer) => void,
    source: (encoder: GPUCommandEncoder) => [buffer: GPUBuffer, offset: number],
  ): Promise<void> {
    let staging: GPUBuffer | undefined;
    try {
      await this.submit('read', (encoder) => {
        staging = this.allocate('readback', size, MAP_READ | COPY_DST);
        encoder.copyBufferToBuffer(...source(encoder), staging, 0, size);
      });
      await this.read(staging!, size, use);
    } finally {
      if (staging) this.release(staging);
    }
  }

  #refusing<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw this.#failure ?? failureOf(error as Error);
    }
  }
}

/** A call with right arguments fails only for want of memory or of a device. */
function failureOf({ name, message }: Error): ClipspaceError {
  return (name === 'RangeError' || /memory|alloc/i.test(message) ? outOfMemory : lostDevice)(message);
}

function refusal(detail: string): ClipspaceError {
  return new ClipspaceError(
    'gpu-error',
    `WebGPU refused the work. Check that your buffers and textures belong to this device and are not destroyed. (${detail})`,
  );
}

function lostDevice(detail: string): ClipspaceError {
  return new ClipspaceError(
    'device-lost',
    `The GPU device was lost (${detail}). Create a new engine on a new device.`,
  );
}

function outOfMemory(detail: string): ClipspaceError {
  return new ClipspaceError(
    'out-of-memory',
    `The GPU could not allocate a buffer (${detail}). Free some memory, or split the geometry.`,
  );
}
