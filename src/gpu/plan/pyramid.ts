// The levels and the kernels of a depth pyramid. pyramid-levels.wgsl describes its layout, and has the same constants.
import shader from '../../../shaders/kernels/pyramid.wgsl';
import type { Kernel } from './shader.ts';

const CELL_TEXELS = 4;
const MAX_CELLS = 32;

export const CELL_BYTES = 4;

/** The first kernel writes level 0, and the second each of the others. */
export const PYRAMID_KERNELS: Kernel[] = [
  { shader, entry: 'reduceImage', constants: {} },
  { shader, entry: 'reduceLevel', constants: {} },
];

/** One level, and the dispatch that writes it. */
export interface PyramidLevel {
  kernel: Kernel;
  cells: number;
  /** The dispatch has a row of workgroups for each row of cells. */
  workgroups: [x: number, y: number];
}

/** Lists the levels for an image of this many texels, which must have some. */
export function planPyramid(width: number, height: number): PyramidLevel[] {
  const levels: PyramidLevel[] = [];
  let columns = Math.ceil(width / CELL_TEXELS);
  let rows = Math.ceil(height / CELL_TEXELS);
  do {
    const kernel = PYRAMID_KERNELS[Math.min(levels.length, 1)];
    const { workgroupSize } = shader.entries[kernel.entry];
    levels.push({ kernel, cells: columns * rows, workgroups: [Math.ceil(columns / workgroupSize), rows] });
    columns = Math.ceil(columns / 2);
    rows = Math.ceil(rows / 2);
  } while (levels.at(-1)!.cells > MAX_CELLS);
  return levels;
}
