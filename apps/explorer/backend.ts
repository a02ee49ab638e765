import type { Geometry, Outputs, Result, View } from 'clipspace';
import type { Scene } from './scene.ts';
import type { FullView } from './settings.ts';

/** What the GPU or the CPU said, and how long it took, with the read. */
export interface Answer<T> {
  value: T;
  milliseconds: number;
}

export interface Lasso {
  /** In the picture's pixels. */
  region: number[];
  output: 'selected' | 'touched';
}

export type Hover = { [O in 'picked' | 'nearest']: Answer<Outputs[O]> };

export interface Frame {
  /** The number of vertices or faces in the lasso, if there is one. */
  selected?: Answer<number>;
  /** What it can count without reading the vertices back, by label. */
  counts: Record<string, number>;
  /** Of the pipeline alone, without the drawing. */
  milliseconds: number;
  drawnFrom: string;
}

export type VertexStages = Result<'clip' | 'codes' | 'ndc' | 'window'>;

/** What runs the pipeline and draws its results: the GPU, or without WebGPU the CPU. */
export interface Backend {
  /** 'GPU' or 'CPU', as the page labels its numbers. */
  unit: string;
  name: string;
  software: boolean;
  load(scene: Scene, passes: 'fused' | 'staged'): Promise<void>;
  /** Readies picking and selection, which can wait until the scene has been seen. */
  loadQueries(spatialIndex: boolean): Promise<void>;
  /** With `onlySeen`, vertices that are behind what it draws are left out, of the lasso and of later hovers. */
  draw(camera: FullView, outside: FullView, lasso: Lasso | undefined, onlySeen: boolean): Promise<Frame>;
  hover(camera: FullView, cursor: View['cursor']): Promise<Hover | undefined>;
  /** All that the last frame computed, and one vertex of it. */
  read(): Promise<Partial<Outputs>>;
  readVertex(vertex: number): Promise<VertexStages>;
  clipOf(geometry: Geometry, view: View): Promise<Float32Array>;
}

export async function timed<T>(work: () => Promise<T> | T): Promise<Answer<T>> {
  const start = performance.now();
  return { value: await work(), milliseconds: performance.now() - start };
}
