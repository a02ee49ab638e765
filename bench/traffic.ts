// What a job asks of a real GPU, counted from its plan. Unlike a time, that is the same on every machine.
import { type Geometry, type PrepareOptions, transformCpu, type View } from 'clipspace';
import { buildMesh } from '../src/geometry/mesh.ts';
import { buildRequest } from '../src/gpu/outputs/table.ts';
import { planJob } from '../src/gpu/plan/job.ts';
import type { Store } from '../src/gpu/plan/step.ts';
import { tuningFor } from '../src/gpu/plan/tuning.ts';

export interface Traffic {
  dispatches: number;
  /** Those of the narrowest heavy step whose size does not follow the view. */
  workgroups: number;
  /** Every binding of every dispatch, once; but of a compacted output, only what is used. Cuts are left out. With an index, the view decides. */
  bytes?: number;
  /** The input and the outputs, once. */
  least: number;
}

const DEFAULT_GPU = { limits: { maxStorageBufferBindingSize: 2 ** 27, maxBufferSize: 2 ** 32 } } as GPUDevice;

function sum(values: Iterable<number>): number {
  return [...values].reduce((total, value) => total + value, 0);
}

export function countTraffic(geometry: Geometry, view: View, options: PrepareOptions): Traffic {
  const { outputs = ['window', 'codes'], passes, spatialIndex = false } = options;
  const mesh = buildMesh(geometry);
  const plan = planJob(
    { ...buildRequest(mesh, [...outputs], passes === 'staged'), spatialIndex },
    tuningFor(DEFAULT_GPU),
  );
  const { inputs, outputs: planned } = plan;
  const steps = plan.steps.filter(({ way }) => way?.indexed !== !spatialIndex);
  const compacted = outputs.filter((name) =>
    ['visible', 'clipped', 'selected', 'touched', 'visibleInstances'].includes(name),
  );
  const result = compacted.length > 0 ? transformCpu(geometry, view, { outputs: compacted }) : undefined;
  const used = new Map<Store, number>();
  for (const [name, { buffers }] of planned) {
    if ('usage' in buffers) continue;
    const value = result![name as 'visible' | 'clipped'];
    const count = 'count' in value ? value.count : value.length;
    for (const [part, store] of Object.entries(buffers)) {
      const each =
        { source: 4, primitives: 4, numbers: 4, indices: 4 * mesh.corners, matrices: 64 }[part] ??
        16 * mesh.corners;
      used.set(store, Math.min(store.size, count * each));
    }
  }
  const ranges = steps.flatMap(({ kernel: { shader, entry }, ranges, indirect }) =>
    indirect
      ? []
      : shader.entries[entry].bindings.flatMap(([name]) =>
          name === 'crossings' ? [] : (ranges[name] ?? []),
        ),
  );
  // A heavy step works on the elements, or on an index's boxes. The rest only keep count.
  const heavy = steps.filter(
    ({ threads, params, indirect }) =>
      !indirect && threads > 1 && ('perThread' in params || 'corners' in params),
  );
  const whole = [...planned.values()].flatMap(({ buffers }) =>
    'usage' in buffers ? (buffers as Store) : [],
  );
  const given = new Set([...inputs.values()].map(({ store }) => store));
  return {
    dispatches: steps.length,
    workgroups: Math.min(
      ...heavy.map(({ kernel: { shader, entry }, threads }) =>
        Math.ceil(threads / shader.entries[entry].threads),
      ),
    ),
    bytes: spatialIndex
      ? undefined
      : sum(ranges.map(({ store, size }) => (used.has(store) ? 0 : size))) + sum(used.values()),
    least: sum([...given, ...whole].map(({ size }) => size)) + sum(used.values()),
  };
}
