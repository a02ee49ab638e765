// What the page asks of whatever runs the pipeline and draws its results: the GPU or, without WebGPU, the CPU.
import type { Geometry, Outputs, Result, View } from 'clipspace';
import type { PerPicture } from './dom.ts';
import type { ExplorerScene } from './scene.ts';
import type { FullView } from './views.ts';

/** This is an answer and the time that it took, with its readback. */
export interface Timed<T> {
  value: T;
  milliseconds: number;
}

export interface Lasso {
  /** The outline is packed xy, in the picture's pixels. */
  region: number[];
  output: 'selected' | 'touched';
}

export type Processor = 'GPU' | 'CPU';

export interface HoverAnswers {
  processor: Processor;
  /** This is true if the frame asked to leave hidden vertices out, and these answers could not. */
  seesThrough: boolean;
  picked: Timed<Outputs['picked']>;
  nearest: Timed<Outputs['nearest']>;
}

export interface FrameRequest {
  views: PerPicture<FullView>;
  lasso: Lasso | undefined;
  /** When this is true, vertices that are behind what is drawn are left out of the lasso, and of later hovers. */
  onlySeen: boolean;
}

export interface FrameReport {
  /** These are the vertices or faces in the lasso, if there is one and the backend is ready for it. */
  selection?: Timed<Uint32Array>;
  /** These are what the backend can count without reading the vertices back, by label. */
  counts: Record<string, number>;
  /** This is the time of the pipeline alone, without the drawing. */
  milliseconds: number;
  /** This caption says which output the camera's picture was drawn from. */
  drawnFrom: string;
}

export type VertexStages = Result<'clip' | 'codes' | 'ndc' | 'window'>;

export interface SceneOptions {
  passes: 'fused' | 'staged';
  /** A draft leaves out what is slow to compile, so that it is seen sooner. */
  isDraft: boolean;
}

/** Puts what has been prepared in the place of what is in use. It must be called between frames. */
export type Swap = () => void;

export interface Backend {
  processor: Processor;
  name: string;
  /** This is true unless a real GPU does the work. */
  software: boolean;
  prepareScene(scene: ExplorerScene, options: SceneOptions): Promise<Swap>;
  /** Prepares picking and selection for the scene in use. The swap does nothing if that scene has gone by then. */
  prepareQueries(options: { spatialIndex: boolean }): Promise<Swap>;
  draw(request: FrameRequest): Promise<FrameReport>;
  /** Answers on the CPU until the queries have been prepared. */
  hover(camera: FullView, cursor: View['cursor']): Promise<HoverAnswers>;
  /** Reads all that the last frame computed. */
  read(): Promise<Partial<Outputs>>;
  /** Reads into an array the depth image that hides vertices from the cursor and the lasso, if one does. */
  readOccluder(): Promise<View['occluder']>;
  /** Reads what the last frame computed for one vertex. */
  readVertex(vertex: number): Promise<VertexStages>;
  /** Computes the `clip` output of some other geometry. */
  computeClip(geometry: Geometry, view: View): Promise<Float32Array>;
}

export async function timed<T>(work: () => Promise<T> | T): Promise<Timed<T>> {
  const start = performance.now();
  const value = await work();
  return { value, milliseconds: performance.now() - start };
}
