// The request that the command line sends to the page, and the constants that both sides need.
import type { Rgba } from './colour.ts';

/** The page fetches its model from here. */
export const MODEL_PATH = '/model.bin';
/** The page reports its progress through a global function of this name. */
export const PROGRESS_FUNCTION = 'sendToCommand';

export const AXES = ['x', 'y', 'z', '-x', '-y', '-z'] as const;
export const CSV_HEADER = 'vertex,x,y,depth,code';

/** The camera that the flags describe. Its points are in the model's own coordinates. */
export interface Camera {
  eye?: number[];
  target?: number[];
  up: (typeof AXES)[number];
  /** The vertical angle of view, in radians. */
  fovY: number;
  /** The picture's size, in pixels. */
  width: number;
  height: number;
}

export interface CommandRequest {
  /** The name of the model that is served. Without one, the page builds a knot. */
  modelName?: string;
  /** The model is repeated until it has at least this many vertices. */
  vertices: number;
  passes: 'fused' | 'staged';
  format: 'png' | 'svg' | 'csv';
  wireframe: boolean;
  /** Without this, a PNG is nearly black and an SVG is transparent. */
  background?: Rgba;
  camera: Camera;
}
