// Recording the draws of a renderer that is written by hand.
import { expect } from 'chai';
import { prepareCapture, record } from 'clipspace/capture';
import { expectFailure, newDevice, spy, submit, test, upload } from './harness.ts';
import { drawn, FORMAT, recording, rendererOn } from './ramp-renderer.ts';

test('a recorded draw has its offsets, base vertex, instances and indices', ({ device }) =>
  recording(device, async (recorder) => {
    const { ready, frame } = rendererOn(device);
    const indices = upload(device, Uint16Array.of(0, 0, 0, 9, 7, 8), GPUBufferUsage.INDEX);
    const draws = await recorder.draws(
      frame((pass) => {
        const { vertices } = ready(pass);
        pass.draw(1, 2, 4, 6);
        pass.setVertexBuffer(0, vertices, 40);
        pass.setIndexBuffer(indices, 'uint16', 4);
        pass.drawIndexed(3, 1, 1, 5);
        pass.drawIndexed(0);
      }),
    );
    expect(await drawn(device, draws)).to.eql(['4,6,3,1 4,7,3,1', '24,0,3,1 22,0,3,1 23,0,3,1', '']);
    expect(draws[1]).to.deep.include({
      label: 'ramp',
      topology: 'triangle-list',
      cullMode: 'none',
      frontFace: 'ccw',
      count: 3,
      indices: Uint32Array.of(2, 0, 1),
    });
    expect(draws[0]).not.to.have.property('indices');
    expect(Object.keys(draws[0].bindings)).to.eql(['z', 'w']);
  }));

test('a recorder follows dynamic offsets, bundles, strips, and a descriptor that is used again', ({
  device,
}) =>
  recording(device, async (recorder) => {
    const primitive = {
      topology: 'triangle-strip',
      stripIndexFormat: 'uint16',
      cullMode: 'back',
      frontFace: 'cw',
    };
    const { descriptor, ready, frame } = rendererOn(device, { dynamic: true, primitive });
    const pending = device.createRenderPipelineAsync(descriptor);
    descriptor.vertex.constants.gain = descriptor.vertex.buffers[0].arrayStride = 8;
    const [pipeline, encoder] = [await pending, device.createRenderBundleEncoder({ colorFormats: [FORMAT] })];
    encoder.setBindGroup(0, ready(encoder, pipeline).group, Uint32Array.of(1, 0, 256, 1024, 1), 1, 3);
    encoder.setIndexBuffer(upload(device, Uint16Array.of(2, 0xffff, 5), GPUBufferUsage.INDEX), 'uint16');
    encoder.drawIndexed(3);
    const bundle = encoder.finish();
    const render = frame((pass) => {
      pass.executeBundles([bundle, bundle]);
      pass.setBindGroup(0, ready(pass).group, [256, 768, 512]);
      pass.draw(1, 1, 1);
    });
    render();
    const draws = await recorder.draws(async () => (await Promise.resolve(), render()));
    expect(await drawn(device, draws)).to.eql(['2,0,7,2 | 5,0,7,2', '2,0,7,2 | 5,0,7,2', '16,0,5,4']);
    expect(draws[0]).to.include({ topology: 'triangle-strip', cullMode: 'back', frontFace: 'cw' });
  }));

test('a recorded indirect draw has the arguments that the GPU wrote for it', ({ device }) =>
  recording(device, async (recorder) => {
    const { ready, passIn } = rendererOn(device);
    const source = upload(device, Int32Array.of(2, 1, 3, 0, 2, 2, 1, -1, 0, 1, 1, 0, 5));
    const args = device.createBuffer({
      size: source.size,
      usage: GPUBufferUsage.INDIRECT | GPUBufferUsage.COPY_DST,
    });
    const encode = (encoder) => {
      encoder.copyBufferToBuffer(source, 0, args, 0, args.size);
      passIn(encoder, (pass) => {
        ready(pass);
        pass.drawIndirect(args, 0);
        pass.setIndexBuffer(upload(device, Uint32Array.of(0, 8, 6), GPUBufferUsage.INDEX), 'uint32');
        pass.drawIndexedIndirect(args, 16);
        pass.drawIndirect(args, 36);
      });
    };
    await expectFailure(
      () => recorder.draws(() => encode(device.createCommandEncoder())),
      'invalid-argument',
      /not been submitted/,
    );
    // The last has a first instance, which this device does not allow of an indirect draw.
    const wanted = ['3,0,3,1 4,0,3,1', '7,0,3,1 5,0,3,1 7,1,3,1 5,1,3,1', ''];
    expect(await drawn(device, await recorder.draws(() => submit(device, encode)))).to.eql(wanted);
  }));

test('a prepared capture of a recorded draw follows later frames, and is not itself recorded', ({ device }) =>
  recording(device, async (recorder) => {
    const { ready, frame, uniforms } = rendererOn(device);
    const [draw] = await recorder.draws(frame((pass) => (ready(pass), pass.draw(1))));
    const job = await prepareCapture(device, draw);
    device.queue.writeBuffer(uniforms, 256, Float32Array.of(42));
    expect(await recorder.draws(() => submit(device, job.encode))).to.eql([]);
    expect([...(await job.read()).clip]).to.eql([0, 0, 3, 42]);
    job.destroy();
  }));

test('whatever is older than the recorder is an error that names it', async ({ device }) => {
  const [old, oldDynamic] = [rendererOn(device), rendererOn(device, { dynamic: true })];
  const pipeline = device.createRenderPipeline(old.descriptor);
  const [group, encoder] = [oldDynamic.groupFor(), device.createCommandEncoder()];
  const indices = upload(device, new Uint32Array(5), GPUBufferUsage.INDEX | GPUBufferUsage.INDIRECT);
  const bundle = device.createRenderBundleEncoder({ colorFormats: [FORMAT] }).finish({ label: 'sky' });
  await recording(device, async (recorder) => {
    const { ready, frame, descriptor } = rendererOn(device, { dynamic: true });
    const drawing = (...args) => frame((pass) => (ready(pass, ...args), pass.draw(1)));
    const fresh = device.createRenderPipeline(descriptor);
    for (const [render, message] of [
      [
        frame((pass) => (old.ready(pass, pipeline), pass.draw(1))),
        /'ramp'.* its pipeline is older than the recorder. Call record/,
      ],
      [frame((pass) => (old.ready(pass), pass.draw(1))), /its shader module is older/],
      [drawing(fresh, group), /its bind group 0 is older/],
      [drawing(fresh, oldDynamic.groupFor()), /the layout of its bind group 0 is older/],
      [
        frame((pass) => (ready(pass), pass.setIndexBuffer(indices, 'uint32'), pass.drawIndexed(1))),
        /its index buffer .* older/,
      ],
      [frame((pass) => (ready(pass), pass.drawIndirect(indices, 0))), /its indirect buffer .* older/],
      [frame((pass) => pass.executeBundles([bundle])), /bundle .* is older/],
      [() => device.queue.submit([encoder.finish()]), /an encoder that is older .* Render one frame/],
    ])
      await expectFailure(() => recorder.draws(render), 'invalid-argument', message);
    expect(await recorder.draws(drawing())).to.have.length(1);
  });
});

test('recorders touch only their own device, and put it back in any order', async ({ device: other }) => {
  const device = await newDevice();
  const calls = spy(device, 'createShaderModule');
  const methodsOf = (...objects) =>
    objects.flatMap((object) => Object.entries(Object.getOwnPropertyDescriptors(object)));
  const [own, shared] = [
    () => methodsOf(device, device.queue),
    () => methodsOf(other, other.queue, Object.getPrototypeOf(device)),
  ];
  const before = [own(), shared()];
  const [first, second] = [record(device), record(device)];
  const { ready, frame } = rendererOn(device);
  expect([shared(), calls.length]).to.eql([before[1], 1]);
  first.stop();
  first.stop();
  await expectFailure(() => first.draws(() => {}), 'destroyed');
  const draws = second.draws(frame((pass) => (ready(pass), pass.draw(1))));
  second.stop();
  expect(own()).to.eql(before[0]);
  expect(await drawn(device, await draws)).to.eql(['0,0,3,1']);
  device.destroy();
});
