import type { Geometry, Outputs, Result, View } from 'clipspace';
import type { Scene } from './scene.ts';
import type { FullView } from './settings.ts';

export interface Frame {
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
  draw(camera: FullView, outside: FullView): Promise<Frame>;
  /** All that the last frame computed, and one vertex of it. */
  read(): Promise<Partial<Outputs>>;
  readVertex(vertex: number): Promise<VertexStages>;
  clipOf(geometry: Geometry, view: View): Promise<Float32Array>;
}
