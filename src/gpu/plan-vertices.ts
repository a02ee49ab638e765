// The dispatches that work on vertices.
import normalShader from '../../shaders/normals.wgsl';
import vertexShader from '../../shaders/vertices.wgsl';
import { KINDS } from '../geometry/formats.ts';
import { instanceCount, vertexCount } from '../geometry/mesh.ts';
import { isPerPrimitive } from '../geometry/outputs.ts';
import type { Inputs, OutputStores, Request } from './plan-stores.ts';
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
  whole,
  zeroed,
} from './plan.ts';
import type { Kernel } from './shader.ts';
import { type Tuning, verticesPerThread } from './tuning.ts';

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
  total: number,
): Step[] {
  const { threads, bindings } = kernel.shader.entries[kernel.entry];
  const bound = Object.entries(VERTEX_BYTES).filter(
    ([name]) => stores[name as keyof VertexStores] && bindings.some(([used]) => used === name),
  );
  const limit = elementsPerBinding(
    tuning.maxBinding,
    Math.max(input.stride, 4, ...bound.map(([, bytes]) => bytes)),
  );
  const QUADS =
    input.kind === 'float' &&
    input.bytes === 4 &&
    input.components === 4 &&
    (input.offset | input.stride) % 16 === 0;
  const format = { KIND: KINDS.indexOf(input.kind), BYTES: input.bytes, COMPONENTS: input.components, QUADS };
  const constants = { ...kernel.constants, ...format, INSTANCE_BYTES: instances?.bytes ?? 0 };

  return Array.from(
    tiles(total, input.count, limit, instances && elementsPerBinding(tuning.maxBinding, instances.stride)),
    (tile) => {
      const count = tile.instances * tile.count;
      const first = tile.firstInstance * input.count + tile.first;
      const firstOutput = first % GRAIN;
      const [vertices, firstByte] = inputRange(input, tile.first, tile.count);
      const [matrices, skipped = 0] = instances
        ? inputRange(instances, tile.firstInstance, tile.instances)
        : [];
      const perThread = verticesPerThread(tuning, count, threads, !!stores.extremes);
      const outputs = bound.map(([name, bytes]) => [
        name,
        elements(stores[name as keyof VertexStores], bytes, first - firstOutput, first + count),
      ]);
      return {
        kernel: { ...kernel, constants },
        ranges: {
          ...Object.fromEntries(outputs),
          [QUADS ? 'quads' : 'words']: vertices,
          instances: matrices,
          extremes: stores.extremes && whole(stores.extremes),
        },
        params: {
          count,
          perThread,
          perInstance: tile.count,
          stride: input.stride,
          firstByte,
          firstInstance: skipped / (instances?.stride ?? 1),
          firstOutput,
        },
        threads: count / perThread,
      };
    },
  );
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
  const total = instanceCount(request.mesh);
  const pass = (entry: string, wanted: unknown, constants: Kernel['constants'] = {}): Step[] =>
    wanted
      ? sweep(
          { shader: vertexShader, entry, constants },
          inputs.positions,
          inputs.instances,
          stores,
          tuning,
          total,
        )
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
        total,
      ),
    );
  }
  if (extremes && bounds) {
    const kernel = { shader: vertexShader, entry: 'finishBounds', constants: {} };
    steps.push([
      { kernel, ranges: { extremes: whole(extremes), bounds: whole(bounds) }, params: {}, threads: 1 },
    ]);
  }
  return steps.flat();
}
