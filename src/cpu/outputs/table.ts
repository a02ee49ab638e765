// The collector of each output. The per-vertex outputs need none, since a sweep gives them as they are.
import type { FloatArray, Output, Outputs, VertexOutput } from '../../geometry/outputs.ts';
import type { Collector } from '../collector.ts';
import { bounds } from './bounds.ts';
import { clipped } from './clipped.ts';
import { nearest } from './nearest.ts';
import { picked } from './picked.ts';
import { selected } from './selected.ts';
import { touched } from './touched.ts';
import { visible } from './visible.ts';
import { visibleInstances } from './visible-instances.ts';

export type CollectedOutput = Exclude<Output, VertexOutput>;

export const COLLECTORS: { [O in CollectedOutput]: Collector<Outputs<FloatArray>[O]> } = {
  visible,
  clipped,
  bounds,
  selected,
  picked,
  visibleInstances,
  nearest,
  touched,
};
