// The buffers that hold a job's input and its outputs.
import { type Column, endOf } from '../../geometry/column.ts';
import { instanceCount, type Mesh, vertexCount } from '../../geometry/mesh.ts';
import {
  isPerPrimitive,
  isPerVertex,
  type Output,
  PER_VERTEX,
  type VertexOutput,
} from '../../geometry/outputs.ts';
import { primitiveCount } from '../../geometry/topology.ts';
import { fail, refuse } from '../../math/error.ts';
import { givenStore, type Input, inputsOf, type Store } from './step.ts';
import type { Tuning } from './tuning.ts';
import { COPY_SRC, INDEX, INDIRECT, STORAGE, VERTEX } from './usage.ts';

/** What a job is to do. Its mesh has no array of indices with restarts. */
export interface Request {
  mesh: Mesh;
  outputs: Output[];
  staged: boolean;
  /** For `clipped`, in pieces. */
  capacity?: number;
  /** The caller's output buffers, in the shape of `job.buffers`. */
  given?: Record<string, unknown>;
  /** Whether the results are only read back, so that no index buffer is wanted. */
  readOnce?: boolean;
}

export type Inputs = { positions: Input } & Partial<Record<'normals' | 'indices' | 'instances', Input>>;

/** In the shape of `job.buffers`. */
export type OutputStores = Partial<Record<VertexOutput | 'bounds', Store>> & {
  visible?: Record<'primitives' | 'indices' | 'indirect', Store>;
  clipped?: Record<'clip' | 'window' | 'weights' | 'source' | 'indirect', Store>;
};

const INDIRECT_BYTES = 20;
const BOUNDS_BYTES = 32;

/** Only the columns that the outputs read. Interleaved positions and normals share one upload. */
export function planInputs({ mesh, outputs }: Request): Inputs {
  const single = (column: Column | false | undefined): Input | undefined =>
    column ? inputsOf([column])[0] : undefined;
  const { positions } = mesh;
  const normals = outputs.includes('normals') && mesh.normals;
  const interleaved =
    normals &&
    normals.data === positions.data &&
    normals.offset < endOf(positions) &&
    positions.offset < endOf(normals);
  const pair = interleaved ? inputsOf([positions, normals]) : [inputsOf([positions])[0], single(normals)];
  return {
    positions: pair[0]!,
    normals: pair[1],
    indices: single(outputs.some(isPerPrimitive) && mesh.indices),
    instances: single(mesh.instances),
  };
}

/** The pieces that the `clipped` buffers hold. */
function capacityOf({ mesh, capacity }: Request, tuning: Tuning): number {
  const primitives = primitiveCount(mesh) * instanceCount(mesh);
  // A triangle cut by all 14 boundaries has 17 corners. Few are cut at all, and those that are outside free room.
  const usual =
    mesh.corners < 3 ? primitives : Math.min(15 * primitives, Math.ceil(primitives * 1.125) + 4096);
  return capacity ?? Math.min(usual, Math.floor(tuning.maxBuffer / (16 * mesh.corners)));
}

export function planOutputs(request: Request, inputs: Inputs, tuning: Tuning): OutputStores {
  const { mesh, outputs, given = {} } = request;
  const inUse = new Set(Object.values(inputs).map((input) => input?.store.given));
  const unclaimed = new Map(
    Object.entries(given).flatMap(([name, value]): [string, unknown][] =>
      isPerPrimitive(name as Output) && value?.constructor === Object
        ? Object.entries(value).map(([part, buffer]) => [`${name}.${part}`, buffer])
        : [[name, value]],
    ),
  );
  const output = (name: string, size: number, usage: number = 0): Store => {
    const buffer = unclaimed.get(name) as GPUBuffer | undefined;
    unclaimed.delete(name);
    if (buffer === undefined) return { name, size, usage: STORAGE | VERTEX | COPY_SRC | usage };
    if (inUse.has(buffer)) {
      fail(
        'invalid-buffer',
        `options.buffers.${name} is also an input or another output. Give it a buffer of its own.`,
      );
    }
    inUse.add(buffer);
    return givenStore(`options.buffers.${name}`, buffer, size);
  };

  const stores: OutputStores = {};
  for (const name of outputs.filter(isPerVertex))
    stores[name] = output(name, 4 * PER_VERTEX[name] * vertexCount(mesh));
  if (outputs.includes('bounds')) stores.bounds = output('bounds', BOUNDS_BYTES);
  if (outputs.includes('visible')) {
    const bytes = 4 * primitiveCount(mesh) * instanceCount(mesh);
    const primitives = output('visible.primitives', bytes, INDEX);
    // The number of a point that has no index is its vertex's number too, so one buffer serves as both.
    const same =
      request.readOnce ||
      (mesh.corners === 1 && !mesh.indices && !unclaimed.has('visible.indices') && !primitives.given);
    const indices = same ? primitives : output('visible.indices', bytes * mesh.corners, INDEX);
    stores.visible = { primitives, indices, indirect: output('visible.indirect', INDIRECT_BYTES, INDIRECT) };
  }
  if (outputs.includes('clipped')) {
    const capacity = capacityOf(request, tuning);
    const [clip, window, weights] = ['clip', 'window', 'weights'].map((part) =>
      output(`clipped.${part}`, 16 * mesh.corners * capacity),
    );
    const source = output('clipped.source', 4 * capacity);
    stores.clipped = {
      clip,
      window,
      weights,
      source,
      indirect: output('clipped.indirect', INDIRECT_BYTES, INDIRECT),
    };
  }
  for (const [name, value] of unclaimed) {
    if (value !== undefined)
      refuse(`options.buffers.${name}`, value, 'only buffers that job.buffers would have for these outputs');
  }
  return stores;
}
