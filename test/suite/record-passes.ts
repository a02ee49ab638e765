// What a recorded draw says of its tag and its pass, and the forms of argument that the recorder takes.
import { expect } from 'chai';
import { record } from 'clipspace/capture';
import { expectFailure, submit, test, upload } from './harness.ts';
import { drawn, FORMAT, recording, rendererOn } from './ramp-renderer.ts';

test("a draw has the tag that its own recorder had when it was encoded, or else its bundle's", ({ device }) =>
  recording(device, async (recorder) => {
    const { ready, frame } = rendererOn(device);
    const [other, mesh] = [record(device), {}];
    const encoder = device.createRenderBundleEncoder({ colorFormats: [FORMAT] });
    ready(encoder);
    for (const tag of [0, undefined]) {
      recorder.tag(tag);
      encoder.draw(1);
    }
    const bundle = encoder.finish();
    const render = frame((pass) => {
      ready(pass);
      other.tag('other');
      for (const tag of [mesh, undefined, null]) {
        recorder.tag(tag);
        pass.draw(1);
      }
      recorder.tag('outer');
      pass.executeBundles([bundle]);
    });
    let ours;
    const theirs = await other.draws(() => (ours = recorder.draws(render))).finally(other.stop);
    expect((await ours).map(({ tag }) => tag)).to.have.ordered.members([mesh, undefined, null, 0, 'outer']);
    expect(theirs.map(({ tag }) => tag)).to.eql(Array(5).fill('other'));
  }));

test('a draw has its pass, its viewport, its scissor and its depth test', async ({ device }) => {
  const usage = GPUTextureUsage.RENDER_ATTACHMENT;
  const color = device.createTexture({ size: [21, 13], format: FORMAT, usage, mipLevelCount: 2 });
  const oldView = color.createView({ mipLevelCount: 1 });
  const createView = Object.getPrototypeOf(color).createView;
  await recording(device, async (recorder) => {
    const { ready, descriptor } = rendererOn(device);
    const depth = device.createTexture({ size: [10, 6], format: 'depth32float', usage });
    const depthStencil = { format: depth.format, depthWriteEnabled: true, depthCompare: 'greater' };
    const tested = device.createRenderPipeline({ ...descriptor, depthStencil });
    const attach = (view) => [{ view, loadOp: 'clear', storeOp: 'store' }];
    const draws = await recorder.draws(() =>
      submit(device, (encoder) => {
        const main = encoder.beginRenderPass({
          label: 'main',
          colorAttachments: attach(color.createView({ baseMipLevel: 1 })),
          depthStencilAttachment: { view: depth.createView(), depthLoadOp: 'load', depthStoreOp: 'store' },
        });
        ready(main, tested);
        main.draw(1);
        main.setViewport(1.5, 2, 3, 4, 0.1, 0.5);
        main.setScissorRect(1, 2, 3, 0);
        main.draw(1);
        main.end();
        const unknown = encoder.beginRenderPass({ colorAttachments: attach(oldView) });
        ready(unknown);
        unknown.draw(1);
        unknown.end();
      }),
    );
    const [whole, part, lost] = draws;
    expect(whole.pass).to.equal(part.pass);
    expect([whole.pass.label, ...whole.pass.colors, whole.pass.depth]).to.have.ordered.members([
      'main',
      color,
      depth,
    ]);
    expect(whole).to.deep.include({
      viewport: { x: 0, y: 0, width: 10, height: 6, minDepth: 0, maxDepth: 1 },
      scissor: { x: 0, y: 0, width: 10, height: 6 },
      depthCompare: 'greater',
    });
    expect(part).to.deep.include({
      viewport: { x: 1.5, y: 2, width: 3, height: 4, minDepth: 0.1, maxDepth: 0.5 },
      scissor: { x: 1, y: 2, width: 3, height: 0 },
    });
    expect(lost).to.deep.include({
      pass: { label: '', colors: [null], depth: null },
      depthCompare: 'always',
    });
    expect([whole.warnings, /viewport is not known/.test(lost.warnings)]).to.eql([undefined, true]);
  });
  expect(Object.getPrototypeOf(color).createView).to.equal(createView);
});

/** Dawn in Node takes only arrays and numbers where the specification takes any sequence and converts any value. */
function takesIterators(device) {
  try {
    device.queue.submit([].values());
    return true;
  } catch {
    return false;
  }
}

test('the recorder takes an iterator wherever WebGPU does, and a layout that came from a pipeline', ({
  device,
}) => {
  const sequence = takesIterators(device) ? (items) => items.values() : (items) => items;
  return recording(device, async (recorder) => {
    const { descriptor, uniforms, vertices, target } = rendererOn(device);
    const bindings = [3, 0, 1];
    const groupLayout = device.createBindGroupLayout({
      entries: sequence(
        bindings.map((binding) => ({ binding, visibility: 3, buffer: { hasDynamicOffset: true } })),
      ),
    });
    const [{ arrayStride, attributes }] = descriptor.vertex.buffers;
    const pipeline = await device.createRenderPipelineAsync({
      ...descriptor,
      layout: device.createPipelineLayout({ bindGroupLayouts: sequence([groupLayout]) }),
      vertex: {
        ...descriptor.vertex,
        buffers: sequence([{ arrayStride, attributes: sequence(attributes) }]),
      },
    });
    const group = device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: sequence(bindings.map((binding) => ({ binding, resource: { buffer: uniforms, size: 4 } }))),
    });
    const bundler = device.createRenderBundleEncoder({ colorFormats: [FORMAT] });
    bundler.setPipeline(pipeline);
    bundler.setBindGroup(0, group, sequence([0, 512, 1280]));
    bundler.setVertexBuffer(0, vertices);
    bundler.draw(1, 1, 7);

    const draws = await recorder.draws(() => {
      const encoder = device.createCommandEncoder();
      const colorAttachments = sequence([{ view: target.createView(), loadOp: 'clear', storeOp: 'store' }]);
      const pass = encoder.beginRenderPass({ colorAttachments });
      pass.executeBundles(sequence([bundler.finish()]));
      pass.end();
      device.queue.submit(sequence([encoder.finish()]));
    });
    expect(await drawn(device, draws)).to.eql(['7,0,5,2']);
    expect([draws[0].pass.colors[0] === target, draws[0].warnings]).to.eql([true, undefined]);
  });
});

test('the recorder cuts a fraction off a count, and takes null for 0, as WebGPU does', ({ device }) => {
  const zero = takesIterators(device) ? null : 0;
  return recording(device, async (recorder) => {
    const { ready, frame } = rendererOn(device);
    const indices = upload(device, Uint16Array.of(9, 4, 6, 8), GPUBufferUsage.INDEX);
    const draws = await recorder.draws(
      frame((pass) => {
        ready(pass);
        pass.draw(1, 1, zero);
        pass.setIndexBuffer(indices, 'uint16', zero);
        // A base vertex of -1 or less would abort Dawn on OpenGL ES.
        pass.drawIndexed(2.5, 1.9, 1.5, -0.5);
      }),
    );
    expect(await drawn(device, draws)).to.eql(['0,0,3,1', '4,0,3,1 6,0,3,1']);
  });
});

test('an error names the draw that cannot be described, and a way to record a device that is made for you', ({
  device,
}) => {
  const indices = upload(device, new Uint32Array(1), GPUBufferUsage.INDEX);
  return recording(device, (recorder) => {
    const { ready, frame } = rendererOn(device);
    const render = frame((pass) => {
      ready(pass);
      pass.draw(1);
      recorder.tag({ name: 'quad' });
      pass.setIndexBuffer(indices, 'uint32');
      pass.drawIndexed(1);
    });
    const message = /^Draw 1 \(pipeline 'ramp', tag 'quad'\) cannot .* its index buffer .*requestDevice/;
    return expectFailure(() => recorder.draws(render), 'invalid-argument', message);
  });
});
