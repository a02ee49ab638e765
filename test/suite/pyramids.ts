// A depth pyramid in a renderer's frames: what it records, how long it lasts, and what it refuses.
import { expect } from 'chai';
import { createEngine, orthographic, prepareDepthPyramid } from 'clipspace';
import {
  download,
  expectFailure,
  newDevice,
  runJob,
  spy,
  submit,
  test,
  upload,
  watchMemory,
} from './harness.ts';
import { BEFORE, buildWall, drawWall, INSTANCES, lists, placeCards, wallView } from './walls.ts';

const VIEW = wallView({ width: 100, height: 100 });

/** Cards 0 to 2 are behind the wall, along its diagonal. Card 3 is before it, and larger. */
const CARDS = placeCards(VIEW, [
  ...[10, 50, 90].map((place) => ({ x: place - 1, y: place - 1, size: 2 })),
  { x: 70, y: 20, size: 9, share: BEFORE },
]);

/** Describes a wall of so many texels each way, with a hole that shows one of the cards behind it. */
function wallShowing(card, side = 100) {
  const place = Math.floor(((10 + 40 * card) * side) / 100);
  return { width: side, height: side, pixelRatio: side / 100, holes: [[place, place]] };
}

const showing = (card, side = 100) => buildWall(VIEW, wallShowing(card, side));
const drawShowing = (device, card) =>
  drawWall(device, VIEW, { ...wallShowing(card), format: 'depth32float' });
const prepareJobs = (engine, count) =>
  Promise.all(Array.from({ length: count }, () => engine.prepare(CARDS, INSTANCES)));

function encodeFrame(encoder, pyramid, job, occluder) {
  pyramid.encode(encoder, { ...VIEW, occluder });
  job.encode(encoder, { ...VIEW, instanceOccluder: pyramid });
}

async function expectLists(jobs, wanted) {
  const results = await Promise.all(jobs.map((job) => job.read()));
  expect(results.map(({ visibleInstances }) => [...visibleInstances])).to.eql(wanted);
}

/** Submits what `record` puts in an open pass, and lists the kernels that it ran. */
function listKernels(device, record) {
  let pipelines;
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    pipelines = spy(pass, 'setPipeline');
    record(pass);
    pass.end();
  });
  return pipelines.map(([{ label }]) => label.replace('clipspace ', ''));
}

test("a narrowed job's buffers agree with its list, and follow an update", async ({
  device,
  engine,
  other,
}) => {
  for (const which of [engine, other]) {
    const [job] = await prepareJobs(which, 1);
    const pyramid = await prepareDepthPyramid(which);
    submit(device, (encoder) => encodeFrame(encoder, pyramid, job, showing(1)));
    const { numbers, matrices, indirect } = job.buffers.visibleInstances;
    const matrix = (i) => [...CARDS.instances.subarray(16 * i, 16 * i + 16)];
    expect([...(await download(device, indirect))]).to.eql([2, 2, 0, 0, 0]);
    expect([...(await download(device, numbers)).subarray(0, 2)]).to.eql([1, 3]);
    expect([...(await download(device, matrices, Float32Array)).subarray(0, 32)]).to.eql(
      [1, 3].flatMap(matrix),
    );

    // The pyramid lasts from one frame to the next.
    const view = { ...VIEW, instanceOccluder: pyramid };
    for (const [order, wanted] of [
      [
        [3, 0, 1],
        [0, 2],
      ],
      [[], []],
      [
        [0, 1, 2, 3],
        [1, 3],
      ],
    ]) {
      job.update({ instances: Float32Array.from(order.flatMap(matrix)) });
      lists(wanted)(await job.run(view));
    }
    lists([1, 3])(await which.transform(CARDS, view, INSTANCES));
    lists([2, 3])(await job.run({ ...VIEW, instanceOccluder: showing(2) }));
    lists([0, 1, 2, 3])(await job.run(VIEW));
    job.destroy();
    pyramid.destroy();
  }
});

test('instances in a GPUBuffer are narrowed as far as their count', async ({ device, engine }) => {
  const instances = { data: upload(device, CARDS.instances), count: 4 };
  const job = await engine.prepare({ ...CARDS, instances }, INSTANCES);
  const view = { ...VIEW, instanceOccluder: showing(1) };
  lists([1, 3])(await job.run(view));
  job.update({ instances: { count: 3 } });
  lists([1])(await job.run(view));
  job.destroy();
});

test('narrowing changes no other output, and `occluder` hides no instance', async ({ device, engine }) => {
  // The lasso leaves out card 3, and the occluder shows only card 0. Each card has two vertices.
  const holes = [8, 9, 10, 11].flatMap((column) => [8, 9, 10, 11].map((row) => [column, row]));
  const occluder = buildWall(VIEW, { ...wallShowing(0), holes });
  const view = { ...VIEW, occluder, region: [0, 0, 20, 0, 100, 90, 100, 100, 0, 100] };
  const job = await engine.prepare(CARDS, { outputs: ['visibleInstances', 'selected', 'visible'] });
  const pyramid = await prepareDepthPyramid(engine);
  submit(device, (encoder) => pyramid.encode(encoder, { ...VIEW, occluder: showing(2) }));
  const frames = [
    [runJob(device, job, view), [0, 1, 2, 3]],
    [runJob(device, job, { ...view, instanceOccluder: pyramid }), [2, 3]],
    [job.run({ ...view, instanceOccluder: showing(1), instanceSize: [0, 5] }), [1]],
  ];
  for (const [frame, wanted] of frames) {
    const result = await frame;
    lists(wanted)(result);
    expect([...result.selected]).to.eql([0, 1]);
    expect(result.visible).to.have.length(8);
  }

  // A run that leaves `visibleInstances` out reads neither field.
  const unread = { ...view, instanceOccluder: 7, instanceSize: 7 };
  expect([...(await job.run(unread, { outputs: ['selected'] })).selected]).to.eql([0, 1]);
  job.destroy();
  pyramid.destroy();
});

test('a pyramid serves several jobs, and may change size within an encoder or a pass', async ({
  device,
  engine,
  other,
}) => {
  const jobs = [...(await prepareJobs(engine, 3)), ...(await prepareJobs(other, 1))];
  for (const inPass of [false, true]) {
    const pyramid = await prepareDepthPyramid(engine);
    const cards = inPass ? [2, 0, 1] : [0, 1, 2];
    submit(device, (encoder) => {
      const target = inPass ? encoder.beginComputePass() : encoder;
      [100, 700, 200].forEach((side, i) => encodeFrame(target, pyramid, jobs[i], showing(cards[i], side)));
      jobs[3].encode(target, { ...VIEW, instanceOccluder: pyramid, instanceSize: [0, 5] });
      if (inPass) target.end();
    });
    await expectLists(jobs, [...cards.map((card) => [card, 3]), [cards[2]]]);
    pyramid.destroy();
  }
  for (const job of jobs) job.destroy();
});

test('a frame that is held keeps its pyramid while later ones resize it', async ({ device, engine }) => {
  const jobs = await prepareJobs(engine, 3);
  const pyramid = await prepareDepthPyramid(engine);
  const frames = [200, 900, 100].map((side, i) => {
    const encoder = device.createCommandEncoder();
    encodeFrame(encoder, pyramid, jobs[i], showing(i, side));
    return encoder.finish();
  });
  for (const i of [2, 1, 0]) {
    device.queue.submit([frames[i]]);
    await expectLists([jobs[i]], [[i, 3]]);
  }

  // A pyramid whose commands have never run hides nothing.
  const unrun = await prepareDepthPyramid(engine);
  unrun.encode(device.createCommandEncoder(), { ...VIEW, occluder: showing(0) });
  lists([0, 1, 2, 3])(await jobs[0].run({ ...VIEW, instanceOccluder: unrun }));
  for (const made of [pyramid, unrun, ...jobs]) made.destroy();
});

test('narrowing adds one dispatch, and only to the frames that ask for it', async ({
  device,
  engine,
  other,
}) => {
  for (const which of [engine, other]) {
    const [job] = await prepareJobs(which, 1);
    const kernelsFor = (view) => listKernels(device, (pass) => job.encode(pass, view));
    const narrowed = kernelsFor({ ...VIEW, instanceSize: [0, 5] });
    const plain = kernelsFor(VIEW);
    expect(plain).to.eql(narrowed.filter((kernel) => !kernel.startsWith('narrow')));
    expect(plain).to.have.length(narrowed.length - 1);
    job.destroy();
  }
});

test('a pyramid compiles, submits and reads nothing in a frame, and leaves nothing behind', async ({
  device: otherDevice,
  engine: otherEngine,
}) => {
  const device = await newDevice();
  const memory = watchMemory(device);
  const engine = await createEngine({ device });
  const idle = memory.bytes();
  const [job] = await prepareJobs(engine, 1);
  const pyramid = await prepareDepthPyramid(engine);
  const occluder = drawShowing(device, 1);
  const encoder = device.createCommandEncoder();
  const watched = ['createShaderModule', 'createComputePipeline', 'createComputePipelineAsync'];
  const calls = [...watched.map((method) => spy(device, method)), spy(device.queue, 'submit')];
  encodeFrame(encoder, pyramid, job, occluder);

  // Once the size is known, a frame creates nothing either.
  calls.push(...['createBuffer', 'createTexture', 'createBindGroup'].map((method) => spy(device, method)));
  encodeFrame(encoder, pyramid, job, occluder);
  await device.queue.onSubmittedWorkDone();
  expect(calls.flat()).to.eql([]);
  device.queue.submit([encoder.finish()]);
  await expectLists([job], [[1, 3]]);

  const [stranger] = await prepareJobs(otherEngine, 1);
  const view = { ...VIEW, instanceOccluder: pyramid };
  await expectFailure(() => runJob(otherDevice, stranger, view), 'invalid-argument', /another device's/);
  stranger.destroy();

  // Each of these makes a pyramid grow, or makes one of its own.
  submit(device, (encoder) => encodeFrame(encoder, pyramid, job, showing(0, 400)));
  await job.run({ ...VIEW, instanceOccluder: occluder });
  job.destroy();
  pyramid.destroy();
  // The engine keeps one small buffer, to bind where a view has no lasso.
  expect(memory.bytes() - idle).to.be.below(256);
  await engine.transform(CARDS, { ...VIEW, instanceOccluder: occluder }, INSTANCES);
  expect([...memory.live].filter(({ label }) => label.includes('pyramid'))).to.eql([]);

  const orphan = await prepareDepthPyramid(engine);
  engine.destroy();
  expect(memory.bytes()).to.equal(0);
  await expectFailure(() => orphan.encode(encoder, { ...VIEW, occluder }), 'destroyed', /engine/);
  await expectFailure(() => prepareDepthPyramid(engine), 'destroyed', /engine/);
  device.destroy();
});

test('transform compiles a kernel only when its view needs it, and then only once', async () => {
  const device = await newDevice();
  const engine = await createEngine({ device });
  const calls = ['createComputePipeline', 'createComputePipelineAsync'].map((method) => spy(device, method));
  const compiled = (pattern) =>
    calls
      .flat()
      .map(([{ compute }]) => compute.entryPoint)
      .filter((name) => pattern.test(name));

  const plain = await engine.transform(CARDS, VIEW, INSTANCES);
  expect([...plain.visibleInstances]).to.eql([0, 1, 2, 3]);
  const badView = { ...VIEW, instanceOccluder: { ...showing(1), width: 99 } };
  await expectFailure(() => engine.transform(CARDS, badView, INSTANCES), 'invalid-argument', /Occluder/);
  expect(compiled(/^narrow/)).to.eql([]);

  const narrowed = await engine.transform(CARDS, { ...VIEW, instanceOccluder: showing(1) }, INSTANCES);
  expect([...narrowed.visibleInstances]).to.eql([1, 3]);
  expect(compiled(/^narrow/)).to.have.length(1);

  // That call could not wait for the pyramid's kernels, and they serve one that can.
  const before = compiled(/./);
  await prepareDepthPyramid(engine);
  expect(compiled(/./)).to.eql(before);
  engine.destroy();
  device.destroy();
});

test('a bad range, image or pyramid is an error that says so, and spoils no frame', async ({
  device,
  engine,
}) => {
  const [job] = await prepareJobs(engine, 1);
  const [pyramid, fresh, destroyed, distances] = await Promise.all(
    [0, 1, 2, 3].map(() => prepareDepthPyramid(engine)),
  );
  const encoder = device.createCommandEncoder();
  for (const made of [pyramid, destroyed]) made.encode(encoder, { ...VIEW, occluder: showing(1) });
  distances.encode(encoder, { ...VIEW, occluder: { ...showing(1), encoding: 'distance' } });
  device.queue.submit([encoder.finish()]);
  destroyed.destroy();

  const parallel = orthographic({ left: -1, right: 1, bottom: -1, top: 1, near: 0, far: 9 });
  const backwards = { ...VIEW.viewport, minDepth: 1, maxDepth: 0 };
  const badViews = [
    [{ instanceSize: 16 }, /instanceSize.*\[least, most\]/],
    [{ instanceSize: [1, 2, 3] }, /instanceSize.*\[least, most\]/],
    [{ instanceSize: [-1, 2] }, /instanceSize\[0\]/],
    [{ instanceSize: [NaN, 2] }, /instanceSize\[0\]/],
    [{ instanceSize: [3, 2] }, /instanceSize\[1\]/],
    [{ instanceSize: [1, NaN] }, /instanceSize\[1\]/],
    [{ instanceOccluder: fresh }, /never been encoded/],
    [{ instanceOccluder: destroyed }, /pyramid has been destroyed/, 'destroyed'],
    [{ instanceOccluder: pyramid, convention: 'webgpu-reversed' }, /another depth direction/],
    [{ instanceOccluder: pyramid, viewport: backwards }, /another depth direction/],
    [{ instanceOccluder: distances, projection: parallel }, /parallel view/],
    [{ instanceOccluder: null }, /instanceOccluder/],
    [{ instanceOccluder: { ...showing(1), width: 99 } }, /instanceOccluder/],
  ];
  const frame = device.createCommandEncoder();
  const pass = frame.beginComputePass();
  for (const [fields, message, code = 'invalid-argument'] of badViews) {
    const view = { ...VIEW, ...fields };
    await expectFailure(() => job.encode(pass, view), code, message);
    await expectFailure(() => job.run(view), code, message);
    await expectFailure(() => engine.transform(CARDS, view, INSTANCES), code, message);
  }
  const withImage = { ...VIEW, instanceOccluder: showing(0) };
  await expectFailure(() => job.encode(pass, withImage), 'invalid-argument', /prepareDepthPyramid.*job\.run/);

  const tooWide = { data: new Float32Array(40_000), width: 40_000, height: 1 };
  const badCalls = [
    [() => pyramid.encode(pass, VIEW), /view\.occluder/],
    [() => pyramid.encode(pass), /view/],
    [() => pyramid.encode(pass, { ...VIEW, occluder: { ...showing(0), width: 99 } }), /view\.occluder\.data/],
    [() => pyramid.encode(pass, { ...VIEW, occluder: tooWide }), /maxTextureDimension2D/, 'limit-exceeded'],
    [() => pyramid.encode(device, { ...VIEW, occluder: showing(0, 300) }), /encoder/],
    [() => destroyed.encode(pass, { ...VIEW, occluder: showing(0) }), /destroyed/, 'destroyed'],
    [() => prepareDepthPyramid(device), /engine/],
    [() => prepareDepthPyramid(), /engine/],
  ];
  for (const [call, message, code = 'invalid-argument'] of badCalls) await expectFailure(call, code, message);

  // A bad range is found before a good image is uploaded.
  const uploads = spy(device.queue, 'writeTexture');
  const halfBad = { ...withImage, instanceSize: [3, 2] };
  await expectFailure(() => job.run(halfBad), 'invalid-argument', /instanceSize/);
  await expectFailure(() => engine.transform(CARDS, halfBad, INSTANCES), 'invalid-argument', /instanceSize/);
  delete device.queue.writeTexture;
  expect(uploads).to.eql([]);

  job.encode(pass, { ...VIEW, instanceOccluder: pyramid });
  pass.end();
  device.queue.submit([frame.finish()]);
  await expectLists([job], [[1, 3]]);
  for (const made of [job, pyramid, fresh, destroyed, distances]) made.destroy();
});

test('a read rejects if its pyramid or its texture was destroyed before the frame was submitted', async ({
  device,
  engine,
}) => {
  const [job] = await prepareJobs(engine, 1);
  for (const victim of ['pyramid', 'texture']) {
    for (const isTooSoon of [false, true]) {
      const pyramid = await prepareDepthPyramid(engine);
      const occluder = drawShowing(device, 1);
      const destroy = () => (victim === 'pyramid' ? pyramid : occluder.data).destroy();
      device.pushErrorScope('validation');
      submit(device, (encoder) => {
        encodeFrame(encoder, pyramid, job, occluder);
        if (isTooSoon) destroy();
      });
      destroy();
      expect(!!(await device.popErrorScope())).to.equal(isTooSoon);
      if (isTooSoon) await expectFailure(() => job.read(), 'gpu-error');
      else await expectLists([job], [[1, 3]]);
      pyramid.destroy();
    }
  }

  const gone = drawShowing(device, 1);
  gone.data.destroy();
  const view = { ...VIEW, instanceOccluder: gone };
  await expectFailure(() => job.run(view), 'gpu-error');
  await expectFailure(() => engine.transform(CARDS, view, INSTANCES), 'gpu-error');
  lists([2, 3])(await job.run({ ...VIEW, instanceOccluder: showing(2) }));
  job.destroy();
});
