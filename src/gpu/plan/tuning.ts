// Chooses how work is shaped for an adapter.
//
// A real GPU wants many short threads on neighbouring memory. A CPU that stands in for one, a software
// adapter, wants a few long threads and no barriers. So each kind of work below has two shapes, and
// `Tuning.software` chooses between them. The parity suite runs both on one adapter.
//
//                                                                                      Gain on     Gain on
//   Kind of work              Real GPU                    Software adapter           SwiftShader  lavapipe
//   ------------------------  --------------------------  -------------------------  -----------  --------
//   Vertices for each thread  Up to 4, once there are     Up to 128                          9.9       1.9
//                             4,096 workgroups
//   Threads that take turns   128                         4                                  1.1       1.7
//   along memory
//   Large jobs                One dispatch for each       Runs of 262,144, with              1.3       1.0
//                             binding                     arrays of a fixed length
//   Classifying and writing   A primitive for each        32 for each thread                14         1.7
//                             thread, and one barrier
//   Filtering vertices        The whole test for each     A quick loop, and then            24         3.2
//                                                         the doubtful ones
//   Filtering and listing     A primitive for each        Up to 16 words, on                 1.3
//                             thread                      SwiftShader, and not one
//   Scans                     A workgroup together        Each thread alone                  2.9       1.2
//   `bounds`                  A workgroup together        Each thread alone                  1.5       1.1
//   Strips                    4 indices for each thread   128 for each thread                1.2       1.1
//   The index's boxes         A leaf for each thread      A node of 32 leaves                3.7       1.9
//   Masks after the index     A thread for each           A summary of the words            78        21
//                             primitive                   in use
//
// A gain is a job's time on that software adapter with the row's test of `software` made false, divided by
// its usual time. The times are medians of interleaved rounds on two cores of an AMD EPYC, for a grid of four
// million points or a million triangles. Half of the grid is in view, or a thousandth of it for the scans and
// the index. A shape that gains under a tenth on both adapters is not worth its code.
//
// The spatial index is used while less than 15% of the geometry is in view on a software adapter, and less
// than 9% on a real GPU. The first figure was measured. The second was counted from the bytes that are moved
// with the index and without it.

import { clamp } from '../../math/clamp.ts';

/** The shape of work that suits one adapter, and that adapter's limits. */
export interface Tuning {
  /** Whether a CPU runs the shaders. Threads are then dear, barriers ruinous, and coalescing needless. */
  software: boolean;
  /**
   * Work on one large instance is cut into runs of this many vertices, whose kernel has arrays of a fixed
   * length. SwiftShader divides to find the length of a runtime-sized array at every access, which takes a
   * third of its time. A real GPU does not, and is better off with one dispatch.
   */
  fixedRun: number;
  /**
   * A spatial index pays while less than this share of the primitives is in view. A software adapter's share
   * is measured. A real GPU's is counted: a point that the index finds moves its number and two scattered
   * lines of 64 bytes, where the plain pass moves 12 bytes.
   */
  breakEven: number;
  /**
   * The same share, for the vertices of leaves that lie wholly in a region. Each of those moves its number,
   * and one line of the masks.
   */
  wholeBreakEven: number;
  /**
   * The most edges that one cell of a lasso's grid may list. lavapipe ends a thread's loops, in silence,
   * after 65,535 iterations, and a thread may test 32 vertices.
   */
  edgesPerCell: number;
  /** The most words of 32 primitives that a thread of a software adapter takes. On lavapipe it is 1, for that reason. */
  maxWordsPerThread: number;
  /** The size of the largest storage binding, in bytes. */
  maxBinding: number;
  /** The size of the largest buffer, in bytes. */
  maxBuffer: number;
  /** The bytes of input and output in one chunk of `engine.transform`. */
  chunkBytes: number;
}

/** The workgroups that every device allows along one dimension of a dispatch. */
const MAX_WORKGROUPS = 65535;

/** This many workgroups keep the cores of a software adapter busy. */
const ENOUGH_FOR_SOFTWARE = 4;

/** The most threads in one dispatch, whose workgroups have 128 each. */
export const MAX_THREADS = 128 * MAX_WORKGROUPS;

export function tuningFor({ adapterInfo, limits }: GPUDevice): Tuning {
  const name = `${adapterInfo?.architecture} ${adapterInfo?.device} ${adapterInfo?.description}`;
  const software = adapterInfo?.isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(name);
  // Firefox does not say which software adapter it has.
  const mayBeLavapipe = software && !/swiftshader|basic render/i.test(name);
  return {
    software,
    fixedRun: software ? 2 ** 18 : Infinity,
    breakEven: software ? 0.15 : 0.09,
    wholeBreakEven: software ? 0.5 : 0.18,
    edgesPerCell: mayBeLavapipe ? 1900 : Infinity,
    maxWordsPerThread: mayBeLavapipe ? 1 : 16,
    // Shaders count bytes in 32 bits.
    maxBinding: Math.min(limits.maxStorageBufferBindingSize, 2 ** 31),
    maxBuffer: limits.maxBufferSize,
    chunkBytes: 9 * 2 ** 20,
  };
}

/**
 * Chooses how many threads take turns along one stretch of memory. A real GPU wants a whole workgroup. A CPU
 * runs a few threads in one vector, through their whole loop, before it starts the next few: with more lanes
 * than that, every step misses the cache.
 */
export function laneCount({ software }: Tuning, workgroupSize: number): number {
  return software ? 4 : workgroupSize;
}

/**
 * Chooses how many of a dispatch's `vertices` each thread takes. A loop repays a thread's start, but only
 * once there are enough workgroups to go round: a few for each core of a CPU, and thousands for a real GPU.
 */
export function verticesPerThread(
  { software }: Tuning,
  vertices: number,
  workgroupSize: number,
  { isReduction = false, isCentred = false } = {},
): number {
  let fewest = 1;
  let most = 4;
  let enoughWorkgroups = 4096;
  if (software) {
    // Waking a second core takes a CPU longer than a thousand vertices do. A thread of wide input pays once for the
    // wide arithmetic, needed or not, and four times the length was timed to save an eighth.
    fewest = isCentred ? 32 : 8;
    most = isCentred ? 512 : 128;
    enoughWorkgroups = ENOUGH_FOR_SOFTWARE;
  } else if (isReduction) {
    // A reduction ends each workgroup with atomics, so it takes fewer, longer threads: still 131,072 or more.
    most = 16;
    enoughWorkgroups = 1024;
  }

  const workgroupsAtOneEach = vertices / workgroupSize;
  const wanted = Math.min(most, Math.ceil(workgroupsAtOneEach / enoughWorkgroups));
  const toFitOneDispatch = Math.ceil(workgroupsAtOneEach / MAX_WORKGROUPS);
  return Math.max(wanted, fewest, toFitOneDispatch);
}

/** Chooses how many of a dispatch's `words` of masks each thread of a software adapter takes, on the same grounds. */
export function wordsPerThread({ maxWordsPerThread }: Tuning, words: number, workgroupSize: number): number {
  return clamp(Math.floor(words / workgroupSize / ENOUGH_FOR_SOFTWARE), 1, maxWordsPerThread);
}
