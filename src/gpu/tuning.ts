/** How work is shaped for an adapter. */
export interface Tuning {
  /** A CPU runs the shaders. Threads are then dear and barriers ruinous, and memory needs no coalescing. */
  software: boolean;
  /** In bytes. */
  maxBinding: number;
  maxBuffer: number;
  /** The bytes of input and output in one chunk of `engine.transform`. */
  chunkBytes: number;
}

const MAX_WORKGROUPS = 65535;

export function tuningFor({ adapterInfo, limits }: GPUDevice): Tuning {
  const name = `${adapterInfo?.architecture} ${adapterInfo?.description}`;
  return {
    software: adapterInfo?.isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(name),
    // Shaders count bytes in 32 bits.
    maxBinding: Math.min(limits.maxStorageBufferBindingSize, 2 ** 31),
    maxBuffer: limits.maxBufferSize,
    chunkBytes: 9 * 2 ** 20,
  };
}

/**
 * The vertices for each thread of a dispatch. A loop repays a thread's start, but only once there are enough
 * workgroups to go round: a few for each core of a CPU, and thousands for a real GPU.
 */
export function verticesPerThread(
  { software }: Tuning,
  count: number,
  threads: number,
  reducing: boolean,
): number {
  // A reduction ends each thread with atomics, so it takes fewer, longer threads.
  const [most, workgroups] = software ? [256, 4] : reducing ? [32, 512] : [4, 4096];
  const wanted = Math.min(most, Math.ceil(count / threads / workgroups));
  return Math.max(wanted, Math.ceil(count / threads / MAX_WORKGROUPS));
}
