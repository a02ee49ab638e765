import { lookUp } from '../math/check.ts';
import type { Point } from '../math/types.ts';

/** Which box the projection maps the view volume to, and which way window y grows. */
export type Convention = 'webgpu' | 'webgpu-reversed' | 'opengl' | 'phigs';

/** A convention as data: nothing else in the library branches on its name. */
export interface ConventionTraits {
  readonly min: Point;
  readonly max: Point;
  /** Whether the near plane is at the high end of z. */
  readonly nearIsHigh: boolean;
  readonly yGrowsDown: boolean;
}

const VOLUMES: Record<Convention, ConventionTraits> = {
  webgpu: { min: [-1, -1, 0], max: [1, 1, 1], nearIsHigh: false, yGrowsDown: true },
  'webgpu-reversed': { min: [-1, -1, 0], max: [1, 1, 1], nearIsHigh: true, yGrowsDown: true },
  opengl: { min: [-1, -1, -1], max: [1, 1, 1], nearIsHigh: false, yGrowsDown: false },
  phigs: { min: [0, 0, 0], max: [1, 1, 1], nearIsHigh: true, yGrowsDown: false },
};

export function lookUpConvention(convention?: Convention): ConventionTraits {
  return convention === undefined ? VOLUMES.webgpu : lookUp(VOLUMES, convention, 'convention');
}
