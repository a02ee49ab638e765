import { isGpuBuffer } from '../geometry/column.ts';
import { allocate, type ArrayType } from '../geometry/memory.ts';
import type { Context } from '../gpu/device/context.ts';
import { COPY_DST, COPY_SRC, MAP_READ, STORAGE, VERTEX } from '../gpu/plan/usage.ts';
import { ClipspaceError, refuse } from '../math/error.ts';
import { bytesIn, upload } from './bindings.ts';
import { type CompiledCapture, LABEL, TARGET_FORMAT } from './compile.ts';
import type { Scalar } from './layout.ts';
import type { Field } from './reflect.ts';
import type { Captured, CaptureJob, CaptureOptions } from './types.ts';
import { CHUNK, SIDE } from './wrap.ts';

const RENDER_ATTACHMENT = 16;
const ARRAYS: Record<Scalar, ArrayType<Captured['outputs'][string]>> = {
  f32: Float32Array,
  f16: Float32Array,
  i32: Int32Array,
  u32: Uint32Array,
};

/** Too new for TypeScript's own types. */
export interface Immediates {
  setImmediates(offset: number, data: AllowSharedBufferSource, dataOffset?: number, size?: number): void;
}

type Draw = [count: number, instances: number, firstVertex: number, firstInstance: number];

/** The draws of output vertices `first` to `end`: the rest of an instance, whole ones, and the start of another. */
function drawsOf(first: number, end: number, count: number): Draw[] {
  if (first === end) return [];
  const vertex = first % count;
  const [vertices, instances] =
    vertex === 0 && end - first >= count
      ? [count, Math.floor((end - first) / count)]
      : [Math.min(count - vertex, end - first), 1];
  return [
    [vertices, instances, vertex, Math.floor(first / count)],
    ...drawsOf(first + vertices * instances, end, count),
  ];
}

/** The position apart, and the rest by name. */
function byName<T>(values: [Field, T][]): { clip: T; outputs: Record<string, T> } {
  const others = values.filter(([{ builtin }]) => builtin !== 'position');
  return {
    clip: values.find((value) => !others.includes(value))![1],
    outputs: Object.fromEntries(others.map(([{ name }, value]) => [name, value])),
  };
}

/** Makes the buffers and the bind groups. It must run under the context's guard. */
export function createJob(
  context: Context,
  { stages, group, immediates }: CompiledCapture,
  { buffers = [], count, instanceCount = 1, firstVertex = 0, firstInstance = 0 }: CaptureOptions,
): CaptureJob {
  const [{ device }, label, total] = [context, LABEL, count * instanceCount];
  const fields = stages.flatMap(({ outputs }) => outputs);
  const stores = new Map(
    fields.map((field) => [
      field,
      context.allocate(`captured ${field.name}`, 4 * field.width * total, STORAGE | VERTEX | COPY_SRC),
    ]),
  );
  const inputs = buffers.flatMap((buffer, slot) => {
    if (!buffer) return [];
    const [{ data, offset }, name] = [buffer, `buffers[${slot}].data`];
    return {
      slot,
      data: isGpuBuffer(data) ? data : upload(context, name, bytesIn(data, name)!, VERTEX),
      offset,
    };
  });
  const steps = stages.flatMap(({ outputs, pipeline, layout }) =>
    Array.from({ length: Math.ceil(total / CHUNK) }, (_, chunk) => {
      const [first, end] = [CHUNK * chunk, Math.min(CHUNK * (chunk + 1), total)];
      const entries = outputs.map((field, binding) => ({
        binding,
        resource: {
          buffer: stores.get(field)!,
          offset: 4 * field.width * first,
          size: 4 * field.width * (end - first),
        },
      }));
      return {
        pipeline,
        outputs: device.createBindGroup({ label, layout, entries }),
        draws: drawsOf(first, end, count),
      };
    }),
  );
  const module = device.createShaderModule({ label, code: '@compute @workgroup_size(1) fn nothing() {}' });
  const barrier = device.createComputePipeline({
    label,
    layout: 'auto',
    compute: { module, entryPoint: 'nothing' },
  });
  const target = device.createTexture({
    label,
    size: [SIDE, SIDE],
    format: TARGET_FORMAT,
    usage: RENDER_ATTACHMENT,
  });
  const colorAttachments = [
    { view: target.createView({ label }), loadOp: 'clear', storeOp: 'discard' } as const,
  ];

  return {
    buffers: byName([...stores]),
    encode(encoder) {
      context.check();
      if (typeof encoder?.beginRenderPass !== 'function')
        refuse('encoder', encoder, 'a GPUCommandEncoder, with no pass open');
      for (const { pipeline, outputs, draws } of steps) {
        const pass = encoder.beginRenderPass({ label, colorAttachments });
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.setBindGroup(1, outputs);
        if (immediates) (pass as unknown as Immediates).setImmediates(0, immediates);
        for (const { slot, data, offset } of inputs) pass.setVertexBuffer(slot, data, offset);
        for (const [vertices, instances, vertex, instance] of draws)
          pass.draw(vertices, instances, firstVertex + vertex, firstInstance + instance);
        pass.end();
      }
      // On OpenGL, later commands can miss what a draw has stored, unless a dispatch comes between.
      const after = encoder.beginComputePass({ label });
      after.setPipeline(barrier);
      after.dispatchWorkgroups(1);
      after.end();
    },
    async read() {
      const arrays = fields.map((field): [Field, Captured['outputs'][string]] => [
        field,
        allocate(ARRAYS[field.scalar], field.width * total, 'a capture'),
      ]);
      const copies: GPUBuffer[] = [];
      try {
        await context.submit('read', (encoder) => {
          for (const store of total > 0 ? stores.values() : []) {
            copies.push(context.allocate('readback', store.size, MAP_READ | COPY_DST));
            encoder.copyBufferToBuffer(store, 0, copies.at(-1)!, 0, store.size);
          }
        });
        await Promise.all(
          copies.map((copy, i) =>
            context.read(copy, copy.size, (bytes) =>
              new Uint8Array(arrays[i][1].buffer).set(new Uint8Array(bytes)),
            ),
          ),
        );
        return byName(arrays) as Captured;
      } finally {
        for (const copy of copies) context.release(copy);
      }
    },
    destroy() {
      context.stop(new ClipspaceError('destroyed', 'The capture has been destroyed. Prepare a new one.'));
      target.destroy();
    },
  };
}
