// The engine inside someone else's renderer.
import { expect } from 'chai';
import { createEngine, prepareDepthPyramid, rotation, transformCpu, translation } from 'clipspace';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';
import { ALL, camera, cloud, IDENTITY, randomInstances, xyz } from '../support/scenes.ts';
import {
  download,
  expectFailure,
  expectVerified,
  newDevice,
  runJob,
  spy,
  submit,
  test,
  upload,
  watchMemory,
} from './harness.ts';

const shifted = (x) => ({
  projection: IDENTITY,
  model: translation([x, 0, 0]),
  viewport: { width: 2, height: 2 },
});

/** Runs a body on a device of its own, and fails on any error that reaches that device's owner. */
async function onOwnDevice(body, options) {
  const device = await newDevice(options);
  const memory = watchMemory(device);
  for (const filter of ['validation', 'out-of-memory']) device.pushErrorScope(filter);
  await body(device, memory);
  expect([(await device.popErrorScope())?.message, (await device.popErrorScope())?.message]).to.eql([
    undefined,
    undefined,
  ]);
  device.destroy();
}

test('each encode keeps its own view, however many wait for a submit and however long', async ({
  device,
  engine,
}) => {
  const job = await engine.prepare(xyz([0, 0, 0]), { outputs: ['clip'] });
  const count = 2500;
  const log = upload(device, new Float32Array(count), GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC);
  const held = [];
  for (let i = 0; i < count;) {
    const encoder = device.createCommandEncoder();
    for (const end = i + 100; i < end; i++) {
      job.encode(encoder, { ...shifted(i), clipPlanes: i % 7 ? [] : [[1, 0, 0, 0]] });
      encoder.copyBufferToBuffer(job.buffers.clip, 0, log, 4 * i, 4);
    }
    held.push(encoder.finish());
    // Other frames come and go meanwhile, and their slots are used again.
    for (let k = 0; k < 50; k++) submit(device, (other) => job.encode(other, shifted(-1)));
    await job.read();
  }
  device.queue.submit(held.reverse());
  expect([...(await download(device, log, Float32Array))]).to.eql([...Array(count).keys()]);
  job.destroy();
});

test('encode submits nothing, compiles nothing and uploads only the view', () =>
  onOwnDevice(async (device) => {
    const engine = await createEngine({ device });
    const geometry = {
      positions: { data: Float64Array.from(cloud(3000).positions.data), format: 'float64x3' },
      topology: 'triangle-list',
    };
    const job = await engine.prepare(geometry, { outputs: ALL });
    const compiled = ['createShaderModule', 'createComputePipeline', 'createComputePipelineAsync'].map(
      (method) => spy(device, method),
    );
    const [submits, writes] = [spy(device.queue, 'submit'), spy(device.queue, 'writeBuffer')];
    const encoder = device.createCommandEncoder();
    job.encode(encoder, camera());
    expect(writes.map((args) => args[4] <= 1024)).to.eql([true]);
    job.encode(encoder, camera({ clipPlanes: [[1, 0, 0, 0]] }));
    expect([...compiled.flat(), ...submits]).to.eql([]);
  }));

test('ten thousand frames leave GPU memory flat', () =>
  onOwnDevice(async (device, memory) => {
    const engine = await createEngine({ device });
    const job = await engine.prepare(cloud(10));
    const before = memory.bytes();
    const view = camera();
    for (let frame = 0; frame < 10_000; frame++) {
      view.model = rotation([0, 1, 0], frame / 100);
      submit(device, (encoder) => {
        const pass = frame % 2 ? encoder.beginComputePass() : undefined;
        job.encode(pass ?? encoder, view);
        pass?.end();
      });
      if (frame % 100 === 0) await device.queue.onSubmittedWorkDone();
    }
    expect([memory.bytes(), memory.peak]).to.eql([before, before]);
    expectVerified(cloud(10), view, await job.read());
  }));

test('thousands of passes a frame leave it flat too', () =>
  onOwnDevice(async (device, memory) => {
    const job = await (await createEngine({ device })).prepare(xyz([]));
    const sizes = [];
    for (let frame = 0; frame < 8; frame++) {
      submit(device, (encoder) => {
        for (let i = 0; i < 5000; i++) {
          const pass = encoder.beginComputePass();
          job.encode(pass, shifted(i));
          pass.end();
        }
      });
      for (let wait = 0; wait < 3; wait++) await device.queue.onSubmittedWorkDone();
      sizes.push(memory.bytes());
    }
    expect(sizes[7]).to.equal(sizes[4]);
  }));

test('a dead frame is looked for three times, and a frame held among them keeps its view', () =>
  onOwnDevice(async (device) => {
    const job = await (await createEngine({ device })).prepare(xyz([0, 0, 0]), { outputs: ['clip'] });
    let copies = 0;
    const create = device.createCommandEncoder.bind(device);
    device.createCommandEncoder = (descriptor) => {
      const encoder = create(descriptor);
      const copy = encoder.copyBufferToBuffer.bind(encoder);
      if (descriptor?.label === 'clipspace fences')
        encoder.copyBufferToBuffer = (...args) => (copies++, copy(...args));
      return encoder;
    };
    const held = device.createCommandEncoder();
    job.encode(held, shifted(7));
    const dead = 6000;
    for (let frame = 1; frame <= dead; frame++) {
      const encoder = device.createCommandEncoder();
      job.encode(encoder, shifted(-1));
      encoder.finish();
      if (frame % 130 === 0) await job.read();
    }
    expect(copies).to.be.within(dead, 3 * dead);
    device.queue.submit([held.finish()]);
    expect((await job.read()).clip[0]).to.equal(7);
  }));

test('a device that is destroyed as a map resolves is reported as lost', async () => {
  for (let turns = 0; turns < 8; turns++) {
    const device = await newDevice();
    const job = await (await createEngine({ device })).prepare(xyz([]), { outputs: ['bounds'] });
    const create = device.createBuffer.bind(device);
    device.createBuffer = (descriptor) => {
      const buffer = create(descriptor);
      const map = buffer.mapAsync.bind(buffer);
      const destroySoon = async () => {
        for (let turn = 0; turn < turns; turn++) await null;
        device.destroy();
      };
      buffer.mapAsync = (...args) => map(...args).then(() => void destroySoon());
      return buffer;
    };
    // A read that gets its bytes first is right too.
    expect(
      await job.read().then(
        ({ bounds }) => bounds,
        ({ code }) => code,
      ),
    ).to.be.oneOf([null, 'device-lost']);
  }
});

test('an array that is detached before or during a call is named', async ({ engine, cramped }) => {
  const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });
  for (const which of [engine, cramped]) {
    const geometry = cloud(5000);
    const pending = which.transform(geometry, camera());
    detach(geometry.positions.data);
    await expectFailure(() => pending, 'invalid-argument', /positions.*detached/);
    await expectFailure(() => which.prepare(geometry), 'invalid-argument', /positions.*detached/);
    await expectFailure(() => transformCpu(geometry, camera()), 'invalid-argument', /positions.*detached/);
  }
  const job = await engine.prepare(cloud(9));
  const into = await job.read();
  const pending = job.read({ into });
  detach(into.window);
  await expectFailure(() => pending, 'invalid-argument', /into.window.*detached/);
  job.destroy();
});

test('positions may lie in a resizable buffer', ({ everyPath }) => {
  const data = new Uint8Array(new ArrayBuffer(6, { maxByteLength: 64 }));
  data.set([1, 2, 3, 4, 5, 6]);
  return everyPath(
    { positions: { data, format: 'uint8x2' } },
    shifted(0),
    { outputs: ['clip'] },
    ({ clip }) => expect([...clip.subarray(8)]).to.eql([5, 6, 0, 1]),
  );
});

test('an empty job allocates nothing more, however often it meets clip planes', () =>
  onOwnDevice(async (device, memory) => {
    const job = await (await createEngine({ device })).prepare(xyz([]));
    const view = camera({ clipPlanes: [[1, 0, 0, 0]] });
    await runJob(device, job, view);
    const before = memory.bytes();
    await runJob(device, job, view);
    expect(memory.bytes()).to.equal(before);
  }));

test('a job allocates only its input and the outputs asked for, with the documented usage', () =>
  onOwnDevice(async (device, memory) => {
    const engine = await createEngine({ device });
    const before = memory.bytes();
    const job = await engine.prepare(cloud(100_000), { outputs: ['codes'] });
    expect(memory.bytes() - before - 100_000 * (12 + 4)).to.be.within(0, 4096);
    expect(job.buffers).to.have.all.keys('codes');
    expect(job.buffers.codes.usage).to.equal(
      GPUBufferUsage.STORAGE | GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_SRC,
    );
  }));

test('the engine labels what it creates, and destroys that and nothing else', () =>
  onOwnDevice(async (device, memory) => {
    const [data, window] = [upload(device, cloud(90).positions.data), upload(device, new Float32Array(360))];
    const made = [
      'createBuffer',
      'createBindGroup',
      'createBindGroupLayout',
      'createPipelineLayout',
      'createShaderModule',
      'createComputePipelineAsync',
      'createCommandEncoder',
    ];
    const calls = made.map((method) => spy(device, method));
    const engine = await createEngine({ device });
    const own = memory.bytes();
    const geometry = { positions: { data, format: 'float32x3' }, topology: 'triangle-list' };
    await engine.transform(geometry, camera(), { outputs: ALL });
    // A transform keeps its buffers for a moment, in case another follows.
    for (let wait = 0; wait < 50 && memory.bytes() > own; wait++)
      await new Promise((resolve) => setTimeout(resolve, 100));
    const job = await engine.prepare(geometry, { outputs: ALL, buffers: { window } });
    expect(job.buffers.window).to.equal(window);
    await job.read();
    expect(calls.flat().filter(([descriptor]) => !descriptor?.label?.startsWith('clipspace'))).to.eql([]);
    job.destroy();
    expect(memory.bytes()).to.equal(own);
    await engine.prepare(geometry);
    engine.destroy();
    expect([...memory.live]).to.have.members([data, window]);
    expect((await download(device, data)).length).to.equal(270);
  }));

test('every output works on a compatibility-mode device', () =>
  onOwnDevice(
    async (device) => {
      const geometry = cloud(600, 1, 4, {
        topology: 'triangle-strip',
        normals: cloud(600, 2).positions,
        instances: randomInstances(3, 1),
      });
      const view = camera({ clipPlanes: [[1, 1, 0, 1]] });
      for (const software of [true, false]) {
        const engine = await engineOn(device, { ...tuningFor(device), software });
        expectVerified(
          geometry,
          view,
          await engine.transform(geometry, view, { outputs: [...ALL, 'normals'] }),
        );
      }
    },
    { featureLevel: 'compatibility' },
  ));

test('reads do not collide, and each sees the work submitted before it', async ({ device, engine }) => {
  const job = await engine.prepare(xyz([0, 0, 0]), { outputs: ['clip', 'visible'] });
  const reads = [runJob(device, job, shifted(0.5)), job.read(), runJob(device, job, shifted(2))];
  job.destroy();
  expect((await Promise.all(reads)).map(({ clip, visible }) => [clip[0], visible.length])).to.eql([
    [0.5, 1],
    [0.5, 1],
    [2, 0],
  ]);
});

test('a lost device rejects what is pending and all that follows', async () => {
  const device = await newDevice();
  const engine = await createEngine({ device });
  const job = await engine.prepare(cloud(100_000));
  const pending = [
    runJob(device, job, camera()),
    engine.transform(cloud(2_000_000), camera()),
    // wgpu reports a loss late, so there the job may come first, and fail when it is used.
    engine.prepare(cloud(9), { outputs: ['clip'] }).then((late) => late.read()),
  ];
  device.destroy();
  await Promise.all(pending.map((promise) => expectFailure(() => promise, 'device-lost', /new device/)));
  await device.lost;
  await expectFailure(() => job.encode(device.createCommandEncoder(), camera()), 'device-lost');
  await expectFailure(() => engine.transform(cloud(1), camera()), 'device-lost');
  await expectFailure(() => createEngine({ device }), 'device-lost');
});

test('a compilation that fails before the loss of its device is reported blames the loss', async () => {
  const calls = [
    (device) => createEngine({ device }),
    (_, engine) => engine.prepare(cloud(9)),
    (_, engine) => engine.transform(cloud(9), camera()),
    (_, engine) => prepareDepthPyramid(engine),
  ];
  for (const [i, call] of calls.entries()) {
    const device = await newDevice();
    const engine = i === 0 ? undefined : await createEngine({ device });
    // wgpu does this by chance, when it is busy.
    device.createComputePipelineAsync = async () => {
      device.destroy();
      throw new Error('Parent device is lost');
    };
    await expectFailure(() => call(device, engine), 'device-lost');
  }
});

test('use after destroy is an error', async ({ device }) => {
  const engine = await createEngine({ device });
  const [first, second] = [await engine.prepare(cloud(3)), await engine.prepare(cloud(3))];
  first.destroy();
  first.destroy();
  for (const use of [() => first.read(), () => first.update({}), () => runJob(device, first, camera())])
    await expectFailure(use, 'destroyed', /job/);
  const pending = [second.read(), engine.transform(cloud(9), camera())];
  engine.destroy();
  await Promise.all(pending.map((promise) => expectFailure(() => promise, 'destroyed', /engine/)));
  for (const use of [
    () => second.read(),
    () => engine.prepare(cloud(3)),
    () => engine.transform(cloud(3), camera()),
  ])
    await expectFailure(use, 'destroyed');
});

test("a buffer of the caller's that will not do is refused, by name", async ({ device, engine }) => {
  const floats = new Float32Array(12);
  const positions = (data, more) => ({ positions: { data, format: 'float32x3', ...more } });
  const good = upload(device, floats);
  const mapped = device.createBuffer({ size: 48, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
  const destroyed = upload(device, floats);
  destroyed.destroy();
  for (const use of [
    (geometry) => engine.prepare(geometry),
    (geometry) => engine.transform(geometry, camera()),
  ]) {
    await expectFailure(
      () => use(positions(upload(device, floats, GPUBufferUsage.VERTEX))),
      'invalid-buffer',
      /positions.*STORAGE/,
    );
    await expectFailure(() => use(positions(good, { count: 5 })), 'invalid-buffer', /60 bytes.*48/);
    await expectFailure(() => use(positions(mapped)), 'invalid-buffer', /unmap/);
    await expectFailure(() => use(positions(destroyed)), 'gpu-error', /destroyed/);
  }
  const into = (buffers) => engine.prepare(positions(good), { buffers });
  await expectFailure(
    () => into({ window: upload(device, floats) }),
    'invalid-buffer',
    /buffers.window holds 48 bytes.*64/,
  );
  await expectFailure(() => into({ codes: good }), 'invalid-buffer', /also an input/);
  await expectFailure(() => into({ clip: upload(device, floats) }), 'invalid-argument', /buffers.clip/);
  const idle = await into({});
  const job = await into({ codes: upload(device, floats, GPUBufferUsage.STORAGE) });
  await expectFailure(() => job.read(), 'invalid-buffer', /COPY_SRC/);
  good.destroy();
  await expectFailure(() => idle.read(), 'gpu-error', /destroyed/);
  await expectFailure(() => job.encode(device, camera()), 'invalid-argument', /encoder/);
  job.destroy();
});

test('an allocation that fails is an error, and leaves nothing behind', () =>
  onOwnDevice(async (device, memory) => {
    // Told that any size will do, the engine asks this real device for a buffer that it cannot give.
    const engine = await engineOn(device, { ...tuningFor(device), maxBuffer: Infinity });
    const before = memory.bytes();
    const error = await engine
      .prepare(cloud(1000, 1, 1, { instances: randomInstances(20_000, 1) }))
      .catch((error) => error);
    expect([error.name, ['out-of-memory', 'gpu-error'].includes(error.code), memory.bytes()]).to.eql([
      'ClipspaceError',
      true,
      before,
    ]);
    expectVerified(cloud(5), camera(), await engine.transform(cloud(5), camera()));
  }));

test('an engine that cannot allocate slots for its views says so, and gives no zeros', async () => {
  const device = await newDevice();
  const job = await (await createEngine({ device })).prepare(xyz([5, 0, 0]));
  const create = device.createBuffer.bind(device);
  device.createBuffer = (wanted) =>
    create(wanted.label === 'clipspace views' ? { ...wanted, size: 2 ** 40 } : wanted);
  device.pushErrorScope('validation');
  const error = await runJob(device, job, { ...shifted(0), clipPlanes: [[1, 0, 0, 0]] }).catch(
    (error) => error,
  );
  device.destroy();
  expect(error.code).to.be.oneOf(['out-of-memory', 'gpu-error']);
});

test('bad input is refused before any GPU work', () =>
  onOwnDevice(async (device) => {
    const engine = await createEngine({ device });
    const work = [spy(device, 'createBuffer'), spy(device.queue, 'writeBuffer'), spy(device.queue, 'submit')];
    await expectFailure(
      () => engine.transform(cloud(3), camera({ model: [1] })),
      'invalid-argument',
      /view.model/,
    );
    await expectFailure(
      () => engine.transform(cloud(3), camera(), { into: { window: new Float32Array(12) } }),
      'invalid-argument',
      /into.codes/,
    );
    await expectFailure(
      () => engine.prepare(cloud(3), { outputs: ['colour'] }),
      'invalid-argument',
      /colour/,
    );
    await expectFailure(() => engine.prepare(cloud(3), { capacity: -1 }), 'invalid-argument', /capacity/);
    await expectFailure(
      () => engine.prepare(cloud(3, 1, 1, { indices: new Uint16Array([0, 3]) })),
      'index-out-of-range',
      /indices\[1\] is 3/,
    );
    await expectFailure(
      () => engine.prepare(cloud(1000, 1, 1, { instances: new Float32Array(16 * 20_000) })),
      'limit-exceeded',
      /maxBufferSize/,
    );
    expect(work.flat()).to.eql([]);
  }));

test('an engine can ask for its own device, and frees it', async () => {
  const engine = await createEngine({ gpu: navigator.gpu });
  expectVerified(cloud(5), camera(), await engine.transform(cloud(5), camera()));
  engine.destroy();
  expect((await engine.device.lost).reason).to.equal('destroyed');
});
