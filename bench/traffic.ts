// What a job asks of a real GPU, counted from its plan. Unlike a time, that is the same on every machine.
import { type Geometry, type Output, transformCpu, type View } from 'clipspace';
import { meshOf } from '../src/geometry/mesh.ts';
import { requestOf } from '../src/gpu/outputs/table.ts';
import { planJob } from '../src/gpu/plan/job.ts';
import type { Store } from '../src/gpu/plan/step.ts';
import { tuningFor } from '../src/gpu/plan/tuning.ts';

export interface Traffic {
  dispatches: number;
  /** Every binding of every dispatch, once; but of a compacted output, only what is used. Cuts are left out. */
  bytes: number;
  /** The input and the outputs, once. */
  least: number;
}

const DEFAULT_GPU = { limits: { maxStorageBufferBindingSize: 2 ** 27, maxBufferSize: 2 ** 32 } } as GPUDevice;

function sum(values: Iterable<number>): number {
  return [...values].reduce((total, value) => total + value, 0);
}

export function trafficOf(geometry: Geometry, view: View, outputs: Output[], staged: boolean): Traffic {
  const mesh = meshOf(geometry);
  const {
    steps,
    inputs,
    outputs: planned,
  } = planJob(requestOf(mesh, outputs, staged), tuningFor(DEFAULT_GPU));
  const compacted = outputs.filter((name) =>
    ['visible', 'clipped', 'selected', 'visibleInstances'].includes(name),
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
  const whole = [...planned.values()].flatMap(({ buffers }) =>
    'usage' in buffers ? (buffers as Store) : [],
  );
  const given = new Set([...inputs.values()].map(({ store }) => store));
  return {
    dispatches: steps.length,
    bytes: sum(ranges.map(({ store, size }) => (used.has(store) ? 0 : size))) + sum(used.values()),
    least: sum([...given, ...whole].map(({ size }) => size)) + sum(used.values()),
  };
}
