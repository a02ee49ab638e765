import { ClipspaceError, fail } from '../math/error.ts';
import type { Tuning } from './tuning.ts';
import { MAP_READ } from './usage.ts';

/** Where buffers come from and go back to. */
export interface Allocator {
  allocate(label: string, size: number, usage: number): GPUBuffer;
  release(buffer: GPUBuffer): void;
}

/** An engine's standing on a device: what it owns there, and whether it can still work. */
export class Context implements Allocator {
  readonly device: GPUDevice;
  readonly queue: GPUQueue;
  readonly tuning: Tuning;
  readonly #owned = new Set<GPUBuffer>();
  readonly #waiting = new Set<(error: ClipspaceError) => void>();
  #failure?: ClipspaceError;

  constructor(device: GPUDevice, tuning: Tuning) {
    this.device = device;
    this.queue = device.queue;
    this.tuning = tuning;
    void device.lost.then(({ reason, message }) => this.stop(lostDevice(`${reason}: ${message}`)));
  }

  /** Throws if the engine is destroyed or the device is lost. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Ends all work: what is waiting rejects, later calls throw, and every buffer is freed. */
  stop(failure: ClipspaceError): void {
    this.#failure ??= failure;
    for (const reject of this.#waiting) reject(this.#failure);
    for (const buffer of this.#owned) this.release(buffer);
  }

  allocate(label: string, size: number, usage: number): GPUBuffer {
    const buffer = this.device.createBuffer({ label: `clipspace ${label}`, size, usage });
    this.#owned.add(buffer);
    return buffer;
  }

  release(buffer: GPUBuffer): void {
    if (this.#owned.delete(buffer)) buffer.destroy();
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
   * Runs synchronous `work` inside error scopes, so that its errors reject the promise and never reach the caller's
   * handlers. What `work` itself throws is thrown at once.
   */
  guard(work: () => void): Promise<void> {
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
      if (memory) throw outOfMemory(memory.message);
      const error = validation ?? internal;
      if (error)
        fail(
          'gpu-error',
          `WebGPU refused the work. Check that your buffers belong to this device and are not destroyed. (${error.message})`,
        );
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

  /** Maps the first `size` bytes of one of the engine's own staging buffers, which fails only for want of memory or a device. */
  async map(buffer: GPUBuffer, size: number): Promise<ArrayBuffer> {
    await this.wait(
      buffer
        .mapAsync(MAP_READ, 0, size)
        .catch((error: Error) =>
          Promise.reject((error.name === 'RangeError' ? outOfMemory : lostDevice)(error.message)),
        ),
    );
    return buffer.getMappedRange(0, size);
  }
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
