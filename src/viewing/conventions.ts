// What each graphics API means by normalised coordinates and by window y.
import { lookUp } from '../math/check.ts';
import type { Point } from '../math/types.ts';

/**
 * Which box of NPC the projection maps the view volume to, and which way window y grows. From the near plane to the far
 * one, z runs from 0 to 1 in `'webgpu'`, from -1 to 1 in `'opengl'`, and from 1 to 0 in the other two. x and y run from
 * 0 to 1 in `'phigs'`, and from -1 to 1 in the rest. Window y grows down in WebGPU's two, and up in the others.
 */
export type Convention = 'webgpu' | 'webgpu-reversed' | 'opengl' | 'phigs';

/** A convention as data, so that nothing else in the library branches on its name. */
export interface ConventionTraits {
  /** `min` and `max` are the corners of the box of NPC that the view volume maps to. */
  readonly min: Point;
  readonly max: Point;
  /** Whether the near plane is at the high end of z. */
  readonly nearIsHigh: boolean;
  /** Whether window y grows from the top of the viewport to the bottom. */
  readonly yGrowsDown: boolean;
}

const CONVENTIONS: Record<Convention, ConventionTraits> = {
  webgpu: { min: [-1, -1, 0], max: [1, 1, 1], nearIsHigh: false, yGrowsDown: true },
  'webgpu-reversed': { min: [-1, -1, 0], max: [1, 1, 1], nearIsHigh: true, yGrowsDown: true },
  opengl: { min: [-1, -1, -1], max: [1, 1, 1], nearIsHigh: false, yGrowsDown: false },
  phigs: { min: [0, 0, 0], max: [1, 1, 1], nearIsHigh: true, yGrowsDown: false },
};

/** Checks a convention's name and returns its traits. The default is `'webgpu'`. */
export function lookUpConvention(convention?: Convention): ConventionTraits {
  return convention === undefined ? CONVENTIONS.webgpu : lookUp(CONVENTIONS, convention, 'convention');
}
