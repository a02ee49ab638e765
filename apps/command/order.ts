// What the command line asks of the page.

export const AXES = ['x', 'y', 'z', '-x', '-y', '-z'] as const;
export const CSV_HEADER = 'vertex,x,y,depth,code';

export interface Camera {
  eye?: number[];
  target?: number[];
  up: (typeof AXES)[number];
  /** Vertical, in radians. */
  fovY: number;
  width: number;
  height: number;
}

export interface Order {
  name: string;
  /** At least this many. */
  vertices: number;
  passes: 'fused' | 'staged';
  format: 'png' | 'svg' | 'csv';
  wireframe: boolean;
  camera: Camera;
}
