// Turns WebGPU's failures into errors that name a remedy.
import { ClipspaceError } from '../../math/error.ts';

export function refusedWork(detail: string): ClipspaceError {
  return new ClipspaceError(
    'gpu-error',
    `WebGPU refused the work. Check that your buffers and textures belong to this device and are not destroyed. (${detail})`,
  );
}

export function lostDevice(detail: string): ClipspaceError {
  return new ClipspaceError(
    'device-lost',
    `The GPU device was lost (${detail}). Create a new engine on a new device.`,
  );
}

export function outOfMemory(detail: string): ClipspaceError {
  return new ClipspaceError(
    'out-of-memory',
    `The GPU could not allocate a buffer (${detail}). Free some memory, or split the geometry.`,
  );
}

/**
 * Explains what a WebGPU call threw. With right arguments, one fails only for want of memory or of a device.
 */
export function translateException({ name, message }: Error): ClipspaceError {
  const isOutOfMemory = name === 'RangeError' || /memory|alloc/i.test(message);
  return isOutOfMemory ? outOfMemory(message) : lostDevice(message);
}
