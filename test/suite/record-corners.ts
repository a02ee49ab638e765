// The less usual ways in which a renderer gives WebGPU its arguments, and changes what a draw has read.
import { expect } from 'chai';
import { prepareCapture } from 'clipspace/capture';
import { submit, test, upload } from './harness.ts';
import { drawn, recording, rendererOn } from './ramp-renderer.ts';

const listWarnings = (draws) => draws.flatMap(({ warnings }) => warnings ?? []);

/** The ramp's x is its vertex buffer's first float. */
const readXs = async (device, draws) => (await drawn(device, draws)).map((text) => parseFloat(text));

function drawFirstVertex({ frame, ready }, buffer) {
  const render = frame((pass) => {
    ready(pass);
    pass.setVertexBuffer(0, buffer);
    pass.draw(1);
  });
  render();
}

/** Gives a descriptor the same meaning in another form: inherited getters, iterators, strings and objects. */
function disguise(value) {
  if (Array.isArray(value)) return value.map(disguise).values();
  if (typeof value === 'number') return String(value + 0.5);
  if (typeof value === 'string') return { toString: () => value };
  if (value?.constructor !== Object) return value;
  const members = {};
  for (const [name, member] of Object.entries(value)) {
    Object.defineProperty(members, name, { get: () => disguise(member) });
  }
  return Object.freeze(Object.create(members));
}

test('the recorder reads getters, numbers in strings and names in objects, as WebGPU does', ({ device }) =>
  recording(device, async (recorder) => {
    const { descriptor, ready, frame } = rendererOn(device);
    const { module, buffers } = descriptor.vertex;
    const vertex = { module, entryPoint: 'main', buffers: [{ ...buffers[0], stepMode: 'instance' }] };
    const primitive = { topology: 'line-strip', cullMode: 'back', frontFace: 'cw' };
    // Only a browser converts arguments in full. Deno and Dawn in Node throw.
    const give = typeof document === 'undefined' ? (value) => value : disguise;
    const pipeline = device.createRenderPipeline({
      ...descriptor,
      vertex: give(vertex),
      primitive: give(primitive),
    });
    const draws = await recorder.draws(
      frame((pass) => {
        ready(pass, pipeline);
        pass.draw(...give([1, 2, 0, 3]));
      }),
    );
    expect(draws[0]).to.include({ ...primitive, entryPoint: 'main' });
    expect(await drawn(device, draws)).to.eql(['3,3,3,1 4,4,3,1']);
  }));

test("a recorded draw is kept from a copy of a texture, and from a query's result", ({ device }) =>
  recording(device, async (recorder) => {
    const renderer = rendererOn(device);
    const { VERTEX, COPY_DST, QUERY_RESOLVE } = GPUBufferUsage;
    const buffer = upload(device, Float32Array.of(1, 1), VERTEX | COPY_DST | QUERY_RESOLVE);
    const usage = GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
    const texture = device.createTexture({ size: [1], format: 'r32float', usage });
    device.queue.writeTexture({ texture }, Float32Array.of(2), {}, [1]);
    const queries = device.createQuerySet({ type: 'occlusion', count: 1 });

    const draws = await recorder.draws(() => {
      drawFirstVertex(renderer, buffer);
      submit(device, (encoder) => encoder.copyTextureToBuffer({ texture }, { buffer }, [1]));
      drawFirstVertex(renderer, buffer);
      submit(device, (encoder) => encoder.resolveQuerySet(queries, 0, 1, buffer, 0));
    });
    expect(await readXs(device, draws)).to.eql([1, 2]);
    expect(listWarnings(draws)).to.eql([]);
  }));

test("a recorded draw of a capture's output is kept from that capture's next run", ({ device }) =>
  recording(device, async (recorder) => {
    const renderer = rendererOn(device);
    const x = upload(device, Float32Array.of(0), GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST);
    const code = `@group(0) @binding(0) var<uniform> x: f32;
      @vertex fn main() -> @builtin(position) vec4f { return vec4f(x); }`;
    const job = await prepareCapture(device, { code, bindings: { x }, count: 1 });

    const draws = await recorder.draws(() => {
      for (const value of [5, 6]) {
        device.queue.writeBuffer(x, 0, Float32Array.of(value));
        submit(device, (encoder) => job.encode(encoder));
        drawFirstVertex(renderer, job.buffers.clip);
      }
    });
    expect(await readXs(device, draws)).to.eql([5, 6]);
    expect(listWarnings(draws)).to.eql([]);
    job.destroy();
  }));

test('a recorded draw says so when a texture that it read is destroyed', ({ device }) =>
  recording(device, async (recorder) => {
    const { frame, descriptor } = rendererOn(device);
    const usage = GPUTextureUsage.TEXTURE_BINDING;
    const heights = device.createTexture({ size: [1], format: 'r8unorm', usage });
    const code = `@group(0) @binding(0) var heights: texture_2d<f32>;
      @vertex fn main() -> @builtin(position) vec4f { return textureLoad(heights, vec2u(), 0); }
      @fragment fn paint() -> @location(0) vec4f { return vec4f(); }`;
    const module = device.createShaderModule({ code });
    const fragment = { ...descriptor.fragment, module };
    const pipeline = device.createRenderPipeline({ layout: 'auto', vertex: { module }, fragment });
    const entries = [{ binding: 0, resource: heights.createView() }];
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    const render = frame((pass) => {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.draw(1);
    });

    const draws = await recorder.draws(() => {
      render();
      heights.destroy();
    });
    expect(listWarnings(draws).join()).to.match(/^bindings.heights .* destroyed/);
    expect(Object.keys(heights)).not.to.include('destroy');
  }));

test('a recorded draw that overruns its index buffer has no indices, and says that it was refused', ({
  device,
}) =>
  recording(device, async (recorder) => {
    const { ready, frame } = rendererOn(device);
    const indices = upload(device, Uint32Array.of(0, 1), GPUBufferUsage.INDEX);
    const render = frame((pass) => {
      ready(pass);
      pass.setIndexBuffer(indices, 'uint32');
      pass.drawIndexed(2, 1, 1);
      pass.drawIndexed(2 ** 32 - 1);
    });

    device.pushErrorScope('validation');
    const draws = await recorder.draws(render);
    expect(await device.popErrorScope()).not.to.equal(null);
    expect(draws).to.have.length(2);
    for (const draw of draws) {
      expect(draw).to.deep.include({ count: 0, indices: new Uint32Array() });
      expect(draw.warnings.join()).to.match(/refused/);
    }
  }));
