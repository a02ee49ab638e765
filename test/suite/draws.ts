// `geometryOfDraw` and `viewOfDraw`, against the pixels of a renderer that is written by hand.
import { expect } from 'chai';
import { transformCpu } from 'clipspace';
import { capture, geometryOfDraw, prepareCapture, record, viewOfDraw } from 'clipspace/capture';
import { download, expectClose, expectFailure, submit, test, upload } from './harness.ts';

// A row of rg32float texels is then the 256 bytes that a copy needs.
const WIDTH = 32;
const HEIGHT = 16;
const RESTART = 0xffffffff;

/** Each instance is further right and deeper than the last. A pixel holds its instance, from 1, and its depth. */
const CODE = `struct Varyings { @builtin(position) clip: vec4f, @location(0) @interpolate(flat, either) instance: u32 }
  @vertex fn main(@location(0) xy: vec2f, @builtin(instance_index) i: u32) -> Varyings {
    return Varyings(2 * vec4f(xy.x + 0.625 * f32(i), xy.y, 0.25 + 0.25 * f32(i), 1), i);
  }
  @fragment fn paint(in: Varyings) -> @location(0) vec2f { return vec2f(f32(in.instance + 1), in.clip.z); }`;

/** The vertices of a strip that climbs from `bottom` to `top`, whose first triangle runs anticlockwise. */
const quad = (bottom, top, right = -0.52) => [-0.93, bottom, right, bottom, -0.93, top, right, top];
const TWO_QUADS = [...quad(-0.9, -0.2), ...quad(0.1, 0.83)];

/** Draws once, and resolves to the recorded draw and the pixels. */
async function render(device, options) {
  const { vertices = TWO_QUADS, indices, count, instanceCount = 3, primitive, viewport, scissor } = options;
  const { depthCompare = 'less' } = options;
  const recorder = record(device);
  try {
    const module = device.createShaderModule({ code: CODE });
    const attributes = [{ format: 'float32x2', offset: 0, shaderLocation: 0 }];
    const isIndexedStrip = indices && primitive.topology.endsWith('strip');
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, buffers: [{ arrayStride: 8, attributes }] },
      fragment: { module, targets: [{ format: 'rg32float' }] },
      primitive: { ...primitive, stripIndexFormat: isIndexedStrip ? 'uint16' : undefined },
      depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare },
    });
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const color = device.createTexture({ size: [WIDTH, HEIGHT], format: 'rg32float', usage });
    const depth = device.createTexture({ size: [WIDTH, HEIGHT], format: 'depth32float', usage });
    const buffer = device.createBuffer({
      size: 8 * WIDTH * HEIGHT,
      usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC,
    });
    const encode = (encoder) => {
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: color.createView(), loadOp: 'clear', storeOp: 'store' }],
        depthStencilAttachment: {
          view: depth.createView(),
          depthClearValue: depthCompare.startsWith('greater') ? 0 : 1,
          depthLoadOp: 'clear',
          depthStoreOp: 'store',
        },
      });
      pass.setPipeline(pipeline);
      pass.setVertexBuffer(0, upload(device, Float32Array.from(vertices), GPUBufferUsage.VERTEX));
      if (viewport) pass.setViewport(...viewport);
      if (scissor) pass.setScissorRect(...scissor);
      if (indices) {
        pass.setIndexBuffer(upload(device, Uint16Array.from(indices), GPUBufferUsage.INDEX), 'uint16');
        pass.drawIndexed(indices.length, instanceCount);
      } else {
        pass.draw(count, instanceCount);
      }
      pass.end();
      encoder.copyTextureToBuffer({ texture: color }, { buffer, bytesPerRow: 8 * WIDTH }, [WIDTH, HEIGHT]);
    };
    const [draw] = await recorder.draws(() => submit(device, encode));
    return { draw, pixels: await download(device, buffer, Float32Array) };
  } finally {
    recorder.stop();
  }
}

/** Picks at the centre of each pixel, which must give the instance and the depth that were drawn there. */
async function expectPixels(device, options, trianglesPerInstance, instancesSeen) {
  const { draw, pixels } = await render(device, options);
  const geometry = geometryOfDraw(draw, (await capture(device, draw)).clip);
  const view = viewOfDraw(draw);
  const seen = new Set();
  for (let i = 0; i < WIDTH * HEIGHT; i++) {
    const cursor = { x: (i % WIDTH) + 0.5, y: Math.floor(i / WIDTH) + 0.5 };
    const { picked } = transformCpu(geometry, { ...view, cursor }, { outputs: ['picked'] });
    const instance = picked ? Math.floor(picked.primitive / trianglesPerInstance) : -1;
    const where = JSON.stringify({ cursor, options });
    expect(instance + 1, where).to.equal(pixels[2 * i]);
    expect(picked?.window[2] ?? 0, where).to.be.closeTo(pixels[2 * i + 1], 1e-6);
    if (picked) seen.add(instance);
  }
  expect([...seen].sort(), JSON.stringify(options)).to.deep.equal(instancesSeen);
}

const LIST = { topology: 'triangle-list' };
const STRIP = { topology: 'triangle-strip' };
const ALL = [0, 1, 2];

test("a draw's geometry is picked at just the pixels that the draw covered", async ({ device }) => {
  for (const [options, triangles, seen] of [
    [{ primitive: LIST, count: 3 }, 1, ALL],
    // These lists have two vertices to spare.
    [{ primitive: LIST, count: 5 }, 1, ALL],
    [{ primitive: LIST, indices: [4, 5, 6, 6, 5, 7, 2, 3] }, 2, ALL],
    [{ primitive: LIST, indices: [4, 5, 6, 7], instanceCount: 1 }, 1, [0]],
    [{ primitive: STRIP, count: 4 }, 2, ALL],
    // A strip of odd length would turn the next one over, if its winding did not start again.
    [{ primitive: { ...STRIP, cullMode: 'back' }, count: 3 }, 1, ALL],
    [{ primitive: { ...STRIP, cullMode: 'back' }, indices: [0, 1, 2, 0xffff, 4, 5, 6, 7] }, 3, ALL],
    [{ primitive: { ...STRIP, cullMode: 'back', frontFace: 'cw' }, count: 4 }, 2, []],
    [{ primitive: STRIP, indices: [0, 1, 2], instanceCount: 0 }, 1, []],
  ])
    await expectPixels(device, options, triangles, seen);
});

test("a draw's view has its viewport, its scissor and the direction of its depth", async ({ device }) => {
  // These instances overlap, and reach beyond the viewport.
  const overlapping = { primitive: STRIP, count: 4, vertices: quad(-1.3, 0.61, 0.27) };
  const viewport = [5, 3, 24, 10, 0.25, 0.75];
  for (const [options, seen] of [
    [{ viewport }, ALL],
    [{ viewport, depthCompare: 'greater' }, ALL],
    [{ depthCompare: 'greater-equal', scissor: [15, 2, 12, 9] }, [1, 2]],
    [{ viewport, scissor: [0, 8, 12, 8] }, [0]],
    [{ viewport, scissor: [29, 0, 3, 16] }, []],
    [{ scissor: [10, 10, 0, 4] }, []],
    [{ viewport: [8.5, 8.5, 0, 0, 0, 1] }, []],
  ])
    await expectPixels(device, { ...overlapping, ...options }, 2, seen);
});

test('nothing is picked between instanced strips, on any path', async ({ device, engine, everyPath }) => {
  const { draw } = await render(device, { primitive: STRIP, count: 4, instanceCount: 2 });
  const captured = await prepareCapture(device, draw);
  submit(device, captured.encode);
  const geometry = geometryOfDraw(draw, (await captured.read()).clip);
  const job = await engine.prepare(geometryOfDraw(draw, captured.buffers.clip), { outputs: ['picked'] });

  // The first quad reaches from x = 1.12 to 7.68, and the second from 11.12 to 17.68. Both span y = 9.6 to 15.2.
  for (const [cursor, primitive] of [
    [{ x: 9, y: 11 }, undefined],
    [{ x: 12, y: 14 }, 2],
  ]) {
    const view = { ...viewOfDraw(draw), cursor };
    const check = ({ picked }) => expect(picked?.primitive).to.equal(primitive);
    await everyPath(geometry, view, { outputs: ['picked'] }, check);
    check(await job.run(view));
  }

  const hidden = viewOfDraw({ ...draw, scissor: { x: 0, y: 0, width: 0, height: 0 } });
  await everyPath(geometry, { ...hidden, cursor: { x: 12, y: 14 } }, { outputs: ['picked'] }, ({ picked }) =>
    expect(picked).to.equal(null),
  );
  job.destroy();
  captured.destroy();
});

const drawOf = (fields) => ({ ...LIST, label: 'ring', count: 3, instanceCount: 2, ...fields });

test("a draw's geometry has indices only where its vertices in order will not do", async (context) => {
  const { device, engine } = context;
  const viewport = { x: 0, y: 0, width: 8, height: 8, minDepth: 0, maxDepth: 1 };
  const view = viewOfDraw(drawOf({ viewport, scissor: { x: 0, y: 0, width: Infinity, height: Infinity } }));
  expectClose([...view.limits.min, ...view.limits.max], [-1, -1, 0, 1, 1, 1], 0);
  // This buffer is longer than any of the draws needs, and all its positions are in view.
  const inView = Float32Array.from({ length: 4 * 20 }, (_, i) => (i % 4 === 3 ? 1 : 0.5));
  const buffer = upload(device, inView);

  for (const [fields, indices, primitives] of [
    [{}, undefined, 2],
    [{ topology: 'point-list' }, undefined, 6],
    [{ topology: 'line-strip', instanceCount: 1 }, undefined, 2],
    [{ topology: 'line-list' }, [0, 1, 3, 4], 2],
    [{ topology: 'line-strip' }, [0, 1, 2, RESTART, 3, 4, 5], 4],
    [
      { topology: 'line-strip', indices: Uint32Array.of(2, RESTART, 0, 1) },
      [2, RESTART, 0, 1, RESTART, 5, RESTART, 3, 4],
      2,
    ],
    [{ count: 2 }, [], 0],
    [{ ...STRIP, count: 0, instanceCount: 2 ** 32 - 1 }, undefined, 0],
  ]) {
    const draw = drawOf(fields);
    const geometry = geometryOfDraw(draw, buffer);
    expect(geometry.indices && [...geometry.indices]).to.deep.equal(indices);
    const { visible } = await engine.transform(geometry, view, { outputs: ['visible'] });
    expect(visible.length, JSON.stringify(fields)).to.equal(primitives);
  }
  const single = drawOf({ instanceCount: 1, indices: Uint32Array.of(2, 1, 0) });
  expect(geometryOfDraw(single, buffer).indices).to.equal(single.indices);
});

test("what is not a draw, or not that draw's capture, is refused", async ({ device }) => {
  const clip = new Float32Array(24);
  const short = upload(device, clip.subarray(4));
  const many = { count: 1, instanceCount: 2 ** 16, indices: new Uint32Array(3 * 2 ** 15) };
  const unknown = { x: 0, y: 0, width: NaN, height: NaN, minDepth: 0, maxDepth: 1 };
  for (const [action, code, message] of [
    [() => geometryOfDraw(undefined, clip), 'invalid-argument', /^draw is undefined/],
    [() => geometryOfDraw(drawOf({ count: -1 }), clip), 'invalid-argument', /^draw.count is -1/],
    [() => geometryOfDraw(drawOf({ topology: 'fan' }), clip), 'invalid-argument', /^draw.topology is 'fan'/],
    [() => geometryOfDraw(drawOf(), { clip }), 'invalid-argument', /a Float32Array or a GPUBuffer/],
    [() => geometryOfDraw(drawOf(), new Float64Array(24)), 'invalid-argument', /^clip is Float64Array/],
    [() => geometryOfDraw(drawOf(), new Float32Array(28)), 'invalid-argument', /24 floats for 6 vertices/],
    [() => geometryOfDraw(drawOf(), short), 'invalid-buffer', /has 80 bytes.* need 96/],
    [() => geometryOfDraw(drawOf({ instanceCount: 2 ** 31 }), clip), 'limit-exceeded', /6442450944 vertices/],
    [() => geometryOfDraw(drawOf(many), new Float32Array(2 ** 18)), 'limit-exceeded', /6442450944 indices/],
    [() => viewOfDraw(undefined), 'invalid-argument', /^draw is undefined/],
    [() => viewOfDraw(drawOf()), 'invalid-argument', /^draw.viewport is undefined/],
    [() => viewOfDraw(drawOf({ viewport: unknown })), 'invalid-argument', /'ring' is unknown.* older than/],
  ])
    await expectFailure(action, code, message);
});
