/** How work is shaped for an adapter. */
export interface Tuning {
  /** A CPU runs the shaders. Threads are then dear and barriers ruinous, and memory needs no coalescing. */
  software: boolean;
  /**
   * Work on one large instance is cut into runs of this many vertices, whose kernel has arrays of a fixed length.
   * SwiftShader divides to find the length of a runtime-sized array at every access, which takes a third of its time.
   * A real GPU does not, and is better off with one dispatch.
   */
  fixedRun: number;
  /**
   * A spatial index pays while less than this share of the primitives is in view. A software adapter's is measured. A
   * real GPU's is counted: a point found by the index moves its number and two scattered lines of 64 bytes, against 12.
   */
  breakEven: number;
  /** The same for the vertices of leaves that a region holds whole. Each moves its number, and one line of the masks. */
  wholeBreakEven: number;
  /** lavapipe ends a thread's loops, in silence, after 65,535 iterations, and a thread may test 32 vertices. */
  edgesPerCell: number;
  /** In bytes. */
  maxBinding: number;
  maxBuffer: number;
  /** The bytes of input and output in one chunk of `engine.transform`. */
  chunkBytes: number;
}

const MAX_WORKGROUPS = 65535;
/** In one dispatch. */
export const MAX_THREADS = 128 * MAX_WORKGROUPS;

/**
 * The threads that take turns along one stretch of memory. A real GPU wants a whole workgroup. A CPU runs a few threads
 * in one vector, through their whole loop, before it starts the next: with more, every step misses the cache.
 */
export function lanesFor({ software }: Tuning, threads: number): number {
  return software ? 4 : threads;
}

export function tuningFor({ adapterInfo, limits }: GPUDevice): Tuning {
  const name = `${adapterInfo?.architecture} ${adapterInfo?.device} ${adapterInfo?.description}`;
  const software = adapterInfo?.isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(name);
  return {
    software,
    fixedRun: software ? 2 ** 18 : Infinity,
    breakEven: software ? 0.15 : 0.09,
    wholeBreakEven: software ? 0.5 : 0.18,
    // Firefox does not say which software adapter it has.
    edgesPerCell: software && !/swiftshader|basic render/i.test(name) ? 1900 : Infinity,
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
  // A reduction ends each workgroup with atomics, so it takes fewer, longer threads: still 131,072 or more.
  const [most, workgroups] = software ? [128, 4] : reducing ? [16, 1024] : [4, 4096];
  const wanted = Math.min(most, Math.ceil(count / threads / workgroups));
  // Waking a second core takes a CPU longer than a thousand vertices do.
  return Math.max(wanted, software ? 8 : 1, Math.ceil(count / threads / MAX_WORKGROUPS));
}
