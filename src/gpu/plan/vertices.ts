// The dispatches that work on vertices.
import normalShader from '../../../shaders/kernels/normals.wgsl';
import vertexShader from '../../../shaders/kernels/vertices.wgsl';
import { KINDS } from '../../geometry/formats.ts';
import { vertexCount } from '../../geometry/mesh.ts';
import { isPerPrimitive } from '../../geometry/outputs.ts';
import type { Inputs, OutputStores, Request } from './request.ts';
import {
  elements,
  elementsPerBinding,
  GRAIN,
  type Input,
  inputRange,
  scratch,
  type Step,
  type Store,
  tiles,
  entire,
  zeroed,
} from './step.ts';
import type { Kernel } from './shader.ts';
import { MAX_PER_THREAD, type Tuning, verticesPerThread } from './tuning.ts';

/** The bytes for each vertex of every per-vertex buffer, by its name in the shaders. */
export const VERTEX_BYTES = { clip: 16, codes: 4, ndc: 16, window: 16, normals: 16, distances: 32 } as const;
export type VertexStores = Partial<Record<keyof typeof VERTEX_BYTES | 'extremes', Store>>;

/** The per-vertex outputs, with whatever else a later pass reads. */
export function planVertexStores({ mesh, outputs, staged }: Request, stores: OutputStores): VertexStores {
  const needed = (name: keyof typeof VERTEX_BYTES, when: unknown): Store | undefined =>
    (name === 'distances' ? undefined : stores[name]) ??
    (when ? scratch(name, VERTEX_BYTES[name] * vertexCount(mesh)) : undefined);
  const ndc = needed('ndc', staged && (stores.window || stores.bounds));
  const codes = needed('codes', (staged && ndc) || outputs.some(isPerPrimitive));
  return {
    clip: needed('clip', (staged && codes) || stores.clipped),
    codes,
    ndc,
    window: stores.window,
    normals: stores.normals,
    distances: needed('distances', stores.clipped && mesh.corners > 1),
    extremes: stores.bounds && zeroed('extremes', 24),
  };
}

/** One kernel over every vertex, in as many dispatches as the bindings call for. */
function sweep(
  kernel: Kernel,
  input: Input,
  instances: Input | undefined,
  stores: VertexStores,
  tuning: Tuning,
): Step[] {
  const { threads, bindings } = kernel.shader.entries[kernel.entry];
  const bound = (Object.keys(VERTEX_BYTES) as (keyof typeof VERTEX_BYTES)[]).filter(
    (name) => stores[name] && bindings.some(([used]) => used === name),
  );
  const widest = Math.max(input.stride, 4, ...bound.map((name) => VERTEX_BYTES[name]));
  const limit = Math.min(
    elementsPerBinding(tuning.maxBinding, widest),
    instances ? Infinity : tuning.fixedRun,
  );
  const maxInstances = instances && elementsPerBinding(tuning.maxBinding, instances.stride);
  const alignment = input.offset | input.stride;
  const isVec4f = input.kind === 'float' && input.bytes === 4 && input.components === 4;
  const unit = isVec4f && alignment % 16 === 0 ? 16 : alignment % 4 === 0 ? 4 : 1;
  const format = {
    KIND: KINDS.indexOf(input.kind),
    BYTES: input.bytes,
    COMPONENTS: input.components,
    UNIT: unit,
  };
  const constants = {
    ...kernel.constants,
    ...format,
    INSTANCE_BYTES: instances?.bytes ?? 0,
    STEPS: MAX_PER_THREAD,
  };

  return Array.from(tiles(instances?.count ?? 1, input.count, limit, maxInstances), (tile) => {
    const count = tile.instances * tile.count;
    const first = tile.firstInstance * input.count + tile.first;
    const firstOutput = first % GRAIN;
    const [vertices, firstByte] = inputRange(input, tile.first, tile.count);
    const [matrices, skipped = 0] = instances
      ? inputRange(instances, tile.firstInstance, tile.instances)
      : [];
    const source = unit === 16 ? 'quads' : 'words';
    const ranges: Step['ranges'] = {
      [source]: vertices,
      instances: matrices,
      extremes: stores.extremes && entire(stores.extremes),
    };
    const lengths = { [source]: vertices.size / Math.max(unit, 4) };
    for (const name of bound) {
      ranges[name] = elements(stores[name], VERTEX_BYTES[name], first - firstOutput, first + count);
      lengths[name] = count;
    }
    const perThread = verticesPerThread(tuning, count, threads, !!stores.extremes);
    const fixed = count === tuning.fixedRun && !instances;
    const firstInstance = skipped / (instances?.stride ?? 1);
    return {
      kernel: fixed
        ? { ...kernel, constants: { ...constants, FULL: perThread === MAX_PER_THREAD }, lengths }
        : { ...kernel, constants },
      ranges,
      params: {
        count,
        perThread,
        perInstance: tile.count,
        stride: input.stride / unit,
        firstInput: firstByte / unit,
        firstInstance,
        firstOutput,
      },
      threads: count / perThread,
    };
  });
}

export function planVertices(
  request: Request,
  inputs: Inputs,
  stores: VertexStores,
  bounds: Store | undefined,
  tuning: Tuning,
  planes: boolean,
): Step[] {
  const { clip, codes, ndc, window, distances, extremes } = stores;
  const pass = (entry: string, wanted: unknown, constants: Kernel['constants'] = {}): Step[] =>
    wanted
      ? sweep({ shader: vertexShader, entry, constants }, inputs.positions, inputs.instances, stores, tuning)
      : [];
  const mapped = { WINDOW: !!window, BOUNDS: !!extremes };

  const steps = request.staged
    ? [
        pass('transformPass', clip),
        pass('clipCodePass', codes, { PLANES: planes }),
        pass('dividePass', ndc),
        pass('viewportPass', window ?? extremes, mapped),
      ]
    : [
        pass('fused', clip ?? codes ?? ndc ?? window ?? extremes, {
          ...mapped,
          CLIP: !!clip,
          CODES: !!codes,
          NDC: !!ndc,
          PLANES: planes && !!(codes ?? extremes),
        }),
      ];
  steps.push(pass('distancePass', planes && distances, { PLANES: true }));
  if (inputs.normals) {
    steps.push(
      sweep(
        { shader: normalShader, entry: 'normalPass', constants: {} },
        inputs.normals,
        inputs.instances,
        stores,
        tuning,
      ),
    );
  }
  if (extremes && bounds) {
    const kernel = { shader: vertexShader, entry: 'finishBounds', constants: {} };
    steps.push([
      { kernel, ranges: { extremes: entire(extremes), bounds: entire(bounds) }, params: {}, threads: 1 },
    ]);
  }
  return steps.flat();
}
