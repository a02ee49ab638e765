// Defines what every case is given, to build its contenders from.
import type { Model } from '../../apps/models/model.ts';
import type { SharedGpu } from '../gpu.ts';

export interface CaseInput {
  gpu: SharedGpu;
  model: Model;
  /** The size counts vertices, unless the case's plan names another unit. */
  size: number;
}
