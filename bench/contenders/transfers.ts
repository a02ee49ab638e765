// These contenders upload and read back in plain WebGPU, to show what the transfers alone cost.
import {
  createReadbackBuffer,
  createStorageBuffer,
  destroyAll,
  inPass,
  type SharedGpu,
  upload,
} from '../gpu.ts';
import type { Contender } from '../race.ts';
import { checkResult, JOB_BYTES, xyzwGeometry } from '../scene.ts';
import { checkCopy } from './by-hand.ts';
import { createPlainJob, createPlainPipeline, PLAIN_PARAMS } from './plain-job.ts';

/** These are the buffers that a round trip goes through. They are made beforehand, and so are not timed. */
interface RoundTripBuffers {
  positions: GPUBuffer;
  window: GPUBuffer;
  codes: GPUBuffer;
}

interface RoundTrip {
  /** After a run, this holds the bits of the floats that were read back. */
  windowBits: Uint32Array;
  codes: Uint32Array;
  run(repeats: number): Promise<void>;
  dispose(): void;
}

/** Each run uploads `xyzw`, calls `record` for any work on it, and reads back both outputs. */
function createRoundTrip(
  device: GPUDevice,
  xyzw: Float32Array<ArrayBuffer>,
  buffers: RoundTripBuffers,
  record?: (encoder: GPUCommandEncoder) => void,
): RoundTrip {
  const windowBits = new Uint32Array(xyzw.length);
  const codes = new Uint32Array(xyzw.length / 4);
  const windowReadback = createReadbackBuffer(device, windowBits.byteLength);
  const codesReadback = createReadbackBuffer(device, codes.byteLength);
  return {
    windowBits,
    codes,
    async run(repeats) {
      for (let i = 0; i < repeats; i++) {
        device.queue.writeBuffer(buffers.positions, 0, xyzw);
        const encoder = device.createCommandEncoder();
        record?.(encoder);
        encoder.copyBufferToBuffer(buffers.window, 0, windowReadback, 0, windowReadback.size);
        encoder.copyBufferToBuffer(buffers.codes, 0, codesReadback, 0, codesReadback.size);
        device.queue.submit([encoder.finish()]);
        await Promise.all([readInto(windowBits, windowReadback), readInto(codes, codesReadback)]);
      }
    },
    dispose: () => destroyAll([buffers.positions, windowReadback, codesReadback]),
  };
}

async function readInto(array: Uint32Array, readback: GPUBuffer): Promise<void> {
  await readback.mapAsync(GPUMapMode.READ);
  array.set(new Uint32Array(readback.getMappedRange()));
  readback.unmap();
}

/** This is the limit of a round trip: the job's bytes go up and come back, and no kernel runs. */
export function uploadAndReadBack({ device }: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender {
  return {
    name: 'upload and read back only',
    role: 'yardstick',
    bytes: JOB_BYTES,
    setUp() {
      const buffer = createStorageBuffer(device, xyzw.byteLength);
      const trip = createRoundTrip(device, xyzw, { positions: buffer, window: buffer, codes: buffer });
      return {
        run: trip.run,
        check: () => checkCopy(trip.windowBits, xyzw, 1),
        dispose: trip.dispose,
      };
    },
  };
}

export function roundTripByHand({ device }: SharedGpu, xyzw: Float32Array<ArrayBuffer>): Contender {
  return {
    name: 'the same with one vertex a thread',
    role: 'peer',
    bytes: JOB_BYTES,
    setUp() {
      const job = createPlainJob(device, createPlainPipeline(device), xyzw);
      const trip = createRoundTrip(device, xyzw, job, (encoder) => {
        inPass(encoder, (pass) => job.record(pass, PLAIN_PARAMS));
      });
      return {
        run: trip.run,
        check() {
          const window = new Float32Array(trip.windowBits.buffer);
          checkResult(xyzwGeometry(xyzw), { window, codes: trip.codes });
        },
        dispose() {
          job.dispose();
          trip.dispose();
        },
      };
    },
  };
}

/** Reads back a single float, which is the least that any answer from the GPU can cost. */
export function emptyRead({ device }: SharedGpu): Contender {
  const expected = 7;
  const size = Float32Array.BYTES_PER_ELEMENT;
  return {
    name: 'an empty submit and read',
    role: 'yardstick',
    bytes: 0,
    setUp() {
      const source = upload(device, Float32Array.of(expected));
      const readback = createReadbackBuffer(device, size);
      let value = 0;
      return {
        async run(repeats) {
          for (let i = 0; i < repeats; i++) {
            const encoder = device.createCommandEncoder();
            encoder.copyBufferToBuffer(source, 0, readback, 0, size);
            device.queue.submit([encoder.finish()]);
            await readback.mapAsync(GPUMapMode.READ);
            [value] = new Float32Array(readback.getMappedRange());
            readback.unmap();
          }
        },
        check() {
          if (value !== expected) throw new Error('It read something else.');
        },
      };
    },
  };
}
