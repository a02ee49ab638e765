// What all the work of one engine shares.
import type { Tuning } from '../plan/tuning.ts';
import type { Context } from './context.ts';
import type { PackedView } from './packed-view.ts';
import type { Pipelines } from './pipelines.ts';
import type { Pool } from './pool.ts';
import type { Snapshots } from './snapshots.ts';
import type { ViewResources } from './view-resources.ts';
import type { ViewRing } from './view-ring.ts';

export interface Services {
  context: Context;
  tuning: Tuning;
  pipelines: Pipelines;
  views: ViewRing;
  resources: ViewResources;
  snapshots: Snapshots;
  /** The chunks of `engine.transform` get their buffers here. */
  pool: Pool;
  /** Every `encode` packs its view here, and uploads it at once. */
  packedView: PackedView;
}
