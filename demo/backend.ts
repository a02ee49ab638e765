import type { Geometry, Outputs, Picked, Result, View } from 'clipspace';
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
  onlySeen: boolean;
}

export interface Frame {
  /** The number of vertices in the lasso, if there is one. */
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
  draw(camera: FullView, outside: FullView, lasso?: Lasso): Promise<Frame>;
  pick(camera: FullView, cursor: View['cursor']): Promise<Answer<Picked | null> | undefined>;
  /** All that the last frame computed, and one vertex of it. */
  read(): Promise<Partial<Outputs>>;
  readVertex(vertex: number): Promise<VertexStages>;
  clipOf(geometry: Geometry, view: View): Promise<Float32Array>;
}

export async function timed<T>(work: () => Promise<T> | T): Promise<Answer<T>> {
  const start = performance.now();
  return { value: await work(), milliseconds: performance.now() - start };
}
