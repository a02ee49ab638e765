// How the conventions for NPC and DC differ, and how to get from any of them to WebGPU's, in which the page draws.
import { type Convention, invert, type Mat4, multiply, type Point, windowToViewport } from 'clipspace';
import type { FullView } from './views.ts';

/** This is the box of NPC that a view volume fills. `min` has the near plane's z, even where that is the higher. */
interface NpcBox {
  min: Point;
  max: Point;
}

export const NPC_BOXES: Record<Convention, NpcBox> = {
  webgpu: { min: [-1, -1, 0], max: [1, 1, 1] },
  'webgpu-reversed': { min: [-1, -1, 1], max: [1, 1, 0] },
  opengl: { min: [-1, -1, -1], max: [1, 1, 1] },
  phigs: { min: [0, 0, 1], max: [1, 1, 0] },
};

export function nearIsHigh(convention: Convention): boolean {
  const { min, max } = NPC_BOXES[convention];
  return min[2] > max[2];
}

export function yGrowsUp(convention: Convention): boolean {
  return !convention.startsWith('webgpu');
}

/** Turns a y in a view's DC into one in its picture, whose y grows down. */
export function pictureY(view: FullView, y: number): number {
  return yGrowsUp(view.convention) ? view.viewport.height - y : y;
}

/** Gives the matrix from a convention's HNPC to WebGPU's. */
export function toWebgpu(convention: Convention): Mat4 {
  return invert(windowToViewport(NPC_BOXES.webgpu, NPC_BOXES[convention]));
}

/** Gives the same view in WebGPU's convention, whose DC are the pixels of the picture and of its depth image. */
export function asDrawn(view: FullView): FullView {
  return { ...view, projection: multiply(toWebgpu(view.convention), view.projection), convention: 'webgpu' };
}
