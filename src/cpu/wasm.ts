// Compiles the WebAssembly kernel of assembly/kernel.ts, and copies a view into its memory.
import type { VertexOutput } from '../geometry/outputs.ts';
import { ClipCode } from '../viewing/clip-code.ts';
import type { Lens } from '../viewing/lens.ts';
import base64 from './assembly/kernel.ts?wasm';

type KernelConstant =
  | VertexOutput
  | 'BLOCK'
  | 'MAX_STRIDE'
  | 'MAX_JOINTS'
  | 'input'
  | 'packed'
  | 'posed'
  | 'offsets'
  | 'weights'
  | 'joints'
  | 'jointMatrices'
  | 'codeTable'
  | 'matrix'
  | 'planes'
  | 'low'
  | 'high'
  | 'scale'
  | 'offset'
  | 'marks'
  | 'box';

type KernelFunction = (...args: (number | boolean)[]) => void;

/** The compiled kernel. assembly/kernel.ts describes each of its constants and functions. */
export interface Simd {
  /** These are sizes, and the byte addresses of its arrays. */
  constants: Record<KernelConstant, number>;
  // These are three views of all its memory.
  floats: Float32Array;
  words: Uint32Array;
  bytes: Uint8Array;
  run: Record<
    | 'vertices'
    | 'turnNormals'
    | 'unpack'
    | 'morph'
    | 'findInfluences'
    | 'skin'
    | 'markInside'
    | 'keepInExtent'
    | 'growBox',
    KernelFunction
  >;
}

/** This entry of the code table is for a vertex that is in front of the eye, and outside only the low z face. */
const BELOW_LOW_Z = 0b1000_0100;

function compileKernel(): Simd {
  const binary = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
  const {
    memory,
    vertices,
    turnNormals,
    unpack,
    morph,
    findInfluences,
    skin,
    markInside,
    keepInExtent,
    growBox,
    ...globals
  } = exports;
  const constants = Object.fromEntries(Object.entries(globals).map(([name, value]) => [name, Number(value)]));
  const { buffer } = memory as WebAssembly.Memory;
  return {
    constants,
    floats: new Float32Array(buffer),
    words: new Uint32Array(buffer),
    bytes: new Uint8Array(buffer),
    run: { vertices, turnNormals, unpack, morph, findInfluences, skin, markInside, keepInExtent, growBox },
  } as Simd;
}

let kernel: Simd | null | undefined;

/**
 * Returns the kernel, which is compiled on first use, or null where WebAssembly or its SIMD is missing or forbidden.
 */
export function loadSimd(): Simd | null {
  if (kernel !== undefined) return kernel;
  try {
    kernel = compileKernel();
  } catch {
    kernel = null;
  }
  return kernel;
}

/** A view of the kernel's memory as floats, from a byte address on. */
export function floatsAt({ floats }: Simd, address: number): Float32Array {
  return floats.subarray(address / 4);
}

/** Fills the table that turns the results of the kernel's eight comparisons into a clip code. */
function fillCodeTable({ constants, bytes }: Simd, lens: Lens): void {
  const { LEFT, RIGHT, BOTTOM, TOP, BEHIND } = ClipCode;
  // Each comparison flips one bit of the code. A vertex starts as behind the eye, which the last, w > 0, takes back.
  const flippedBits = [LEFT, BOTTOM, lens.lowZBit, 0, RIGHT, TOP, lens.highZBit, BEHIND];
  const table = constants.codeTable;
  bytes[table] = BEHIND;

  // Each comparison doubles the table: the new half is the old one with its bit flipped.
  let filled = 1;
  for (const bit of flippedBits) {
    for (let i = 0; i < filled; i++) bytes[table + filled + i] = bytes[table + i] ^ bit;
    filled *= 2;
  }
}

/**
 * Copies a view into the kernel's memory, except for the matrix and the clip planes, which change with the instance.
 */
export function loadView(simd: Simd, lens: Lens): void {
  const { constants, floats, bytes } = simd;
  // `>> 2` turns a byte address into an index of `floats`.
  for (let i = 0; i < 3; i++) {
    floats[(constants.low >> 2) + i] = lens.low[i];
    floats[(constants.high >> 2) + i] = lens.high[i];
    floats[(constants.scale >> 2) + i] = lens.scale[i];
    floats[(constants.offset >> 2) + i] = lens.offset[i];
  }
  floats[(constants.scale >> 2) + 3] = 1;

  // The table changes only with the direction of depth.
  if (bytes[constants.codeTable + BELOW_LOW_Z] !== lens.lowZBit) fillCodeTable(simd, lens);
}
