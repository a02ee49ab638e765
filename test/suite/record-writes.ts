// A recorded draw is captured as it ran, whatever the renderer writes afterwards; or else it says why not.
import { expect } from 'chai';
import { capture } from 'clipspace/capture';
import { submit, test, upload } from './harness.ts';
import { drawn, recording, rendererOn } from './ramp-renderer.ts';

/** The ramp's w is the uniform at this offset, and starts as 1. */
const W = 256;

function encode(device, ...parts) {
  const encoder = device.createCommandEncoder();
  for (const part of parts) part(encoder);
  return encoder.finish();
}

/** Has the commands of a frame: one that draws vertex 0, and some that set its w. */
function partsOn(device, renderer = rendererOn(device)) {
  const { ready, passIn, uniforms, descriptor } = renderer;
  const pipeline = device.createRenderPipeline(descriptor);
  const code = `@group(0) @binding(0) var<storage, read_write> w: f32; @compute @workgroup_size(1) fn main() { w += 1; }`;
  const module = device.createShaderModule({ code });
  const adder = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const entries = [{ binding: 0, resource: { buffer: uniforms, offset: W, size: 4 } }];
  const group = device.createBindGroup({ layout: adder.getBindGroupLayout(0), entries });
  return {
    ...renderer,
    draw: (encoder) => passIn(encoder, (pass) => (ready(pass, pipeline), pass.draw(1))),
    write: (w) => device.queue.writeBuffer(uniforms, W, Float32Array.of(w)),
    copy: (w) => (encoder) =>
      encoder.copyBufferToBuffer(upload(device, Float32Array.of(w)), 0, uniforms, W, 4),
    clear: (encoder) => encoder.clearBuffer(uniforms, W, 4),
    addOne(encoder) {
      const pass = encoder.beginComputePass();
      pass.setPipeline(adder);
      pass.setBindGroup(0, group);
      pass.dispatchWorkgroups(1);
      pass.end();
    },
  };
}

const wOf = (device, draws) => Promise.all(draws.map(async (draw) => (await capture(device, draw)).clip[3]));
const warningsOf = (draws) => draws.map(({ warnings }) => warnings?.join(' '));

test('each recorded draw has its own values, however its buffer is written again', ({ device }) =>
  recording(device, async (recorder) => {
    const { draw, write, copy, clear, addOne, uniforms } = partsOn(device);
    const run = (...commands) => device.queue.submit(commands);
    const draws = await recorder.draws(() => {
      run(encode(device, draw));
      write(2);
      run(encode(device, draw, copy(3), draw, clear, draw));
      run(encode(device, copy(4), draw), encode(device, addOne, draw));
      run(encode(device, addOne, draw));
      // A draw reads what is there when it is submitted, and not when it is encoded.
      const [first, second] = [encode(device, draw), encode(device, draw)];
      write(7);
      run(second, encode(device, copy(8)), first);
    });
    expect(await wOf(device, draws)).to.eql([1, 2, 3, 0, 4, 5, 6, 8, 7]);
    expect(warningsOf(draws)).to.eql(Array(9).fill(undefined));

    // Only the draw that ran last still has the renderer's own w, and follows it.
    write(9);
    expect(await wOf(device, draws)).to.eql([1, 2, 3, 0, 4, 5, 6, 9, 7]);
    expect(draws.every(({ bindings }) => bindings.z.buffer === uniforms)).to.equal(true);
  }));

test('vertices, indices and indirect arguments are kept too, even from a buffer that is destroyed', ({
  device,
}) =>
  recording(device, async (recorder) => {
    const { ready, frame, vertices } = rendererOn(device);
    const { INDEX, INDIRECT, COPY_DST } = GPUBufferUsage;
    const indices = upload(device, Uint16Array.of(0, 1, 2, 3), INDEX | COPY_DST);
    const args = upload(device, Uint32Array.of(1, 1, 2, 0, 0), INDIRECT | COPY_DST);
    const render = frame((pass) => {
      ready(pass);
      pass.setVertexBuffer(0, vertices, 8);
      pass.setIndexBuffer(indices, 'uint16');
      pass.draw(1, 1, 5);
      pass.drawIndexed(1, 1, 1);
      pass.drawIndexedIndirect(args, 0);
    });
    const draws = await recorder.draws(() => {
      render();
      device.queue.writeBuffer(
        vertices,
        0,
        Float32Array.from({ length: 40 }, (_, i) => 100 + i),
      );
      device.queue.writeBuffer(indices, 0, Uint16Array.of(4, 5, 6, 7));
      device.queue.writeBuffer(args, 8, Uint32Array.of(3));
      render();
      for (const buffer of [vertices, indices, args]) buffer.destroy();
    });
    expect((await drawn(device, draws)).map((text) => parseInt(text))).to.eql([7, 3, 4, 107, 107, 109]);
    expect(Object.keys(vertices)).not.to.include('destroy');
  }));

test('a buffer is copied only where a draw read it, and once for all the draws that did', ({ device }) =>
  recording(device, async (recorder) => {
    const { draw, write, uniforms, vertices } = partsOn(device);
    const draws = await recorder.draws(() => {
      write(2);
      submit(device, (encoder) => [draw, draw, draw].forEach((part) => part(encoder)));
      // These are the fragment shader's uniform, the bytes on each side of z, and a vertex that was not drawn.
      for (const offset of [0, 3 * W - 4, 3 * W + 4])
        device.queue.writeBuffer(uniforms, offset, Float32Array.of(5));
      device.queue.writeBuffer(vertices, 4, Float32Array.of(5));
      write(3);
      write(4);
    });
    expect(await wOf(device, draws)).to.eql([2, 2, 2]);
    const copies = new Set(draws.map(({ bindings }) => bindings.w.buffer));
    expect(Array.from(copies, ({ size }) => size)).to.eql([4]);
    expect(draws[0].bindings.z.buffer).to.equal(uniforms);
    expect(draws[0].buffers[0].data).to.equal(vertices);
  }));

test('a draw says so when a write could not be kept from it', async ({ device }) => {
  const old = partsOn(device);
  await recording(device, async (recorder) => {
    const { draw, addOne, copy, ready, frame, descriptor } = partsOn(device);
    const record = async (render) => warningsOf(await recorder.draws(render));
    const inOneEncoder = (...parts) => record(() => device.queue.submit([encode(device, ...parts)]));

    // The copy must not hide the dispatch that came before it.
    const [spoilt, later] = await inOneEncoder(draw, addOne, copy(3), draw);
    expect([spoilt.split(', since')[0], later]).to.eql([
      'bindings.w may not be as the draw read it',
      undefined,
    ]);
    expect((await inOneEncoder(draw, old.addOne))[0]).to.match(/shader .* older than the recorder/);

    const pipeline = device.createRenderPipeline(descriptor);
    const [uncopied] = await record(() => {
      frame((pass) => (ready(pass, pipeline, old.groupFor(pipeline)), pass.draw(1)))();
      old.write(2);
    });
    expect(uncopied).to.match(/^bindings.w .* lacks COPY_SRC/);
  });
});

test('a draw says so when a texture that its vertex function reads is written afterwards', ({ device }) =>
  recording(device, async (recorder) => {
    const { frame, descriptor } = rendererOn(device);
    const { TEXTURE_BINDING, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
    const usage = TEXTURE_BINDING | COPY_DST | RENDER_ATTACHMENT;
    const [heights, other] = [0, 1].map(() => device.createTexture({ size: [1], format: 'r8unorm', usage }));
    const code = `@group(0) @binding(0) var heights: texture_2d<f32>;
      @vertex fn main() -> @builtin(position) vec4f { return textureLoad(heights, vec2u(), 0); }
      @fragment fn paint() -> @location(0) vec4f { return vec4f(); }`;
    const module = device.createShaderModule({ code });
    const fragment = { ...descriptor.fragment, module };
    const pipeline = device.createRenderPipeline({ layout: 'auto', vertex: { module }, fragment });
    const entries = [{ binding: 0, resource: heights.createView() }];
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    const render = frame((pass) => (pass.setPipeline(pipeline), pass.setBindGroup(0, group), pass.draw(1)));

    const write = (texture) => device.queue.writeTexture({ texture }, Uint8Array.of(1), {}, [1]);
    const clear = (texture) =>
      submit(device, (encoder) => {
        const colorAttachments = [{ view: texture.createView(), loadOp: 'clear', storeOp: 'store' }];
        encoder.beginRenderPass({ colorAttachments }).end();
      });
    for (const change of [write, clear]) {
      const draws = await recorder.draws(() => (render(), change(heights), render(), change(other)));
      const [first, second] = warningsOf(draws);
      expect([/^bindings.heights .* texture/.test(first), second]).to.eql([true, undefined]);
    }
  }));

test('a draw that was refused or never submitted says so, and the renderer still gets its error', ({
  device,
}) =>
  recording(device, async (recorder) => {
    const { draw, copy, ready, passIn } = partsOn(device);
    const overrun = (encoder) => passIn(encoder, (pass) => (ready(pass), pass.draw(41)));
    // Of the commands that are encoded beforehand, only those that are submitted are in the list.
    const early = encode(device, draw);
    encode(device, draw);
    let error;
    const draws = await recorder.draws(() => {
      device.queue.submit([early]);
      device.pushErrorScope('validation');
      device.queue.submit([encode(device, draw, copy(2)), encode(device, overrun)]);
      error = device.popErrorScope();
      encode(device, draw);
    });
    expect(await error).not.to.equal(null);
    const said = warningsOf(draws).map((text) => text?.match(/refused|not been submitted/)[0]);
    expect(said).to.eql([undefined, 'refused', 'refused', 'not been submitted']);
    // The refused submit would have written its w, and did not take its copy down with it.
    expect(await wOf(device, draws.slice(0, 1))).to.eql([1]);
  }));
