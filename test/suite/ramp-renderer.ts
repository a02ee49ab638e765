// A small renderer, written by hand, for the recorder's tests.
import { capture, record } from 'clipspace/capture';
import { submit, upload } from './harness.ts';

const CODE = `const LAST = 2; override gain = 1.0;
  @group(0) @binding(LAST + 1) var<uniform> z: f32;
  @group(0) @binding(0) var<uniform> tint: f32;
  @group(0) @binding(1) var<uniform> w: f32;
  @vertex fn main(@location(0) x: f32, @builtin(instance_index) i: u32) -> @builtin(position) vec4f { return vec4f(gain * x, f32(i), z, w); }
  @fragment fn paint() -> @location(0) vec4f { return vec4f(tint); }`;
export const FORMAT = 'rgba8unorm';

/** Vertex n has an x of n, and each uniform is its offset over 256. */
export function rendererOn(device, { dynamic = false, primitive } = {}) {
  const { VERTEX, UNIFORM, STORAGE, COPY_DST } = GPUBufferUsage;
  const vertices = upload(
    device,
    Float32Array.from({ length: 40 }, (_, i) => i),
    VERTEX | COPY_DST,
  );
  const uniforms = upload(
    device,
    Float32Array.from({ length: 640 }, (_, i) => i / 64),
    UNIFORM | STORAGE | COPY_DST,
  );
  const entries = [3, 0, 1].map((binding) => ({
    binding,
    visibility: 3,
    buffer: { hasDynamicOffset: true },
  }));
  const own = dynamic && device.createBindGroupLayout({ entries });
  const module = device.createShaderModule({ code: CODE });
  const descriptor = {
    label: 'ramp',
    layout: own ? device.createPipelineLayout({ bindGroupLayouts: [own] }) : 'auto',
    vertex: {
      module,
      constants: { gain: 1 },
      buffers: [{ arrayStride: 4, attributes: [{ format: 'float32', offset: 0, shaderLocation: 0 }] }],
    },
    fragment: { module, targets: [{ format: FORMAT }] },
    primitive,
  };
  const groupFor = (pipeline) =>
    device.createBindGroup({
      layout: own || pipeline.getBindGroupLayout(0),
      entries: [0, 1, 3].map((binding) => ({
        binding,
        resource: { buffer: uniforms, offset: 256 * binding, size: 4 },
      })),
    });
  const target = device.createTexture({
    size: [4, 4],
    format: FORMAT,
    usage: GPUTextureUsage.RENDER_ATTACHMENT,
  });
  const passIn = (encoder, draw) => {
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: target.createView(), loadOp: 'clear', storeOp: 'store' }],
    });
    draw(pass);
    pass.end();
  };
  return {
    descriptor,
    vertices,
    uniforms,
    target,
    groupFor,
    passIn,
    ready(pass, pipeline = device.createRenderPipeline(descriptor), group = groupFor(pipeline)) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group, dynamic ? [0, 0, 0] : []);
      pass.setVertexBuffer(0, vertices);
      return { group, vertices };
    },
    frame: (draw) => () => submit(device, (encoder) => passIn(encoder, draw)),
  };
}

/** What each draw's vertices are given as, in the order drawn: 'x,instance,z,w', or '|' for a restart. */
export const drawn = (device, draws) =>
  Promise.all(
    draws.map(async (draw) => {
      const [{ clip }, order] = [
        await capture(device, draw),
        [...(draw.indices ?? Array(draw.count).keys())],
      ];
      const at = (vertex) => clip.subarray(4 * vertex, 4 * vertex + 4).join();
      return Array.from({ length: draw.instanceCount }, (_, i) =>
        order.map((v) => (v === 0xffffffff ? '|' : at(i * draw.count + v))),
      )
        .flat()
        .join(' ');
    }),
  );

export async function recording(device, body) {
  const recorder = record(device);
  await body(recorder).finally(recorder.stop);
}
