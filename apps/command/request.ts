// The request that the command line sends to the page, and the constants that both sides need.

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
  /** The model's name, for the summary and an SVG's title. */
  name: string;
  /** The model is repeated until it has at least this many vertices. */
  vertices: number;
  passes: 'fused' | 'staged';
  format: 'png' | 'svg' | 'csv';
  wireframe: boolean;
  camera: Camera;
}
