// Morphs, skins, combined meshes and counts that change.
import { expect } from 'chai';
import {
  add,
  ClipCode,
  combine,
  lookAt,
  multiply,
  normalize,
  perspective,
  rotation,
  scaling,
  transformReference,
  transformVector,
  translation,
  verify,
} from 'clipspace';
import { geometryOf, viewOf } from 'clipspace/three';
import { randomMorph, randomSkin } from '../support/poses.ts';
import {
  ALL,
  at,
  camera,
  cloud,
  flat,
  HD,
  IDENTITY,
  random,
  randomInstances,
  randomView,
  xyz,
} from '../support/scenes.ts';
import { character, lookingAt, posedWindow } from '../support/three.ts';
import { expectClose, expectFailure, expectVerified, runJob, spy, submit, test, upload } from './harness.ts';

const matricesOf = (...list) => Float32Array.from(list.flatMap((m) => [...m]));

test('a vertex is morphed and then skinned, and its normal follows', ({ everyPath }) =>
  everyPath(
    xyz([1, 0, 0], {
      normals: xyz([1, 0, 0]).positions,
      morph: {
        targets: [{ positions: xyz([0, 4, 0]).positions, normals: xyz([0, 2, 0]).positions }],
        weights: [0.5],
      },
      skin: {
        joints: { data: [1, 0, 9], format: 'uint8x3' },
        weights: { data: [0.25, 0.75, 0], format: 'float32x3' },
        matrices: matricesOf(translation([0, 0, 8]), scaling([2, 1, 1])),
      },
    }),
    flat(),
    { outputs: ['clip', 'normals'] },
    // (1, 2, 0) goes to (2, 2, 0) and (1, 2, 8). Its normal, (1, 1, 0), goes to (1, 2, 0) / √2 and (1, 1, 0).
    ({ clip, normals }) =>
      expectClose(
        [...clip, ...normals],
        [1.25, 2, 6, 1, ...normalize([3 + Math.SQRT1_2, 3 + Math.SQRT2, 0]), 0],
        1e-6,
      ),
  ));

test('normals follow the blended matrix of joints that turn and scale evenly, and one uneven joint exactly', async ({
  everyPath,
}) => {
  const turned = (size) => multiply(rotation([0, 0, 1], Math.PI / 3), scaling([size, size, size]));
  const blended = (size) => add([1, 1, 0], transformVector(turned(size), [1, 1, 0]));
  for (const [joint, weight, wanted] of [
    ...[2, 0.01, 0, -3].map((size) => [turned(size), 0.5, blended(size)]),
    [scaling([4, 1, 1]), 1, [1, 4, 0]],
  ]) {
    const skin = {
      joints: { data: [0, 1], format: 'uint8x2' },
      weights: { data: [1 - weight, weight], format: 'float32x2' },
      matrices: matricesOf(IDENTITY, joint),
    };
    const geometry = xyz([0, 0, 0], { normals: xyz([1, 1, 0]).positions, skin });
    await everyPath(geometry, flat(), { outputs: ['normals'] }, ({ normals }) =>
      expectClose(normals, [...normalize(wanted), 0], 1e-6),
    );
  }
});

test("a character lands where three.js's getVertexPosition puts it", async ({ everyPath }) => {
  for (const options of [{}, { relative: false, bindMode: 'detached', quantised: true }]) {
    const [mesh, eye] = [character(options), lookingAt()];
    await everyPath(geometryOf(mesh), viewOf(eye, mesh, HD), { outputs: ['window'] }, ({ window }) =>
      posedWindow(mesh, eye, HD).forEach((wanted, i) => expectClose(at(window, i).slice(0, 2), wanted, 0.01)),
    );
  }
});

test('poses verify in any format, with every output', async ({ everyPath }) => {
  const formats = [['uint8x4', 'unorm8x4'], ['float32x2', 'float32x2'], ['uint32']];
  for (let seed = 0; seed < 5; seed++) {
    const count = 1500;
    const geometry = cloud(count, seed, 5, {
      topology: 'triangle-list',
      normals: cloud(count, 9).positions,
      morph: seed === 1 ? undefined : randomMorph(count, seed),
      skin: seed === 3 ? undefined : randomSkin(count, seed, 7, formats[seed % 3]),
      instances: seed === 2 ? randomInstances(2, seed) : undefined,
      indices: seed === 4 ? Uint16Array.from({ length: 900 }, (_, i) => (i * 7919) % count) : undefined,
    });
    if (seed === 4)
      geometry.positions = { data: Float64Array.from(geometry.positions.data), format: 'float64x3' };
    geometry.positions.data[7] = NaN;
    await everyPath(geometry, randomView(seed, 1, seed % 2), { outputs: [...ALL, 'normals'] }, ({ codes }) =>
      expect(codes[2]).to.equal(ClipCode.INVALID),
    );
  }
});

test('verify catches a pose that is a twentieth of a pixel off', () => {
  const geometry = cloud(300, 1, 2, { morph: randomMorph(300, 1), skin: randomSkin(300, 1) });
  const { window, codes } = transformReference(geometry, camera());
  expect(verify(geometry, camera(), { window })).to.include({ ok: true, unchecked: 0 });
  codes.forEach(
    (code, i) =>
      code ||
      i % 9 ||
      expect(verify(geometry, camera(), { window: window.with(4 * i, window[4 * i] + 0.05) }).ok).to.equal(
        false,
      ),
  );
});

test('f64 positions on the Earth keep their digits through a pose', ({ everyPath }) => {
  const place = [4e6, 3e6, 4e6];
  const view = {
    orientation: lookAt(add(place, [0, 0, 3]), place, [0, 1, 0]),
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 99 }),
    viewport: HD,
  };
  const geometry = {
    positions: { data: add(place, [-1.251, 0.001, 0]), format: 'float64x3' },
    morph: { targets: [{ positions: xyz([0.5, 0, 0]).positions }], weights: [0.5] },
    skin: {
      joints: { data: [0, 1], format: 'uint8x2' },
      weights: { data: [0.5, 0.5], format: 'float32x2' },
      matrices: matricesOf(IDENTITY, translation([2, 0, 0])),
    },
  };
  const step = (540 * 0.001) / 3 / Math.tan(0.5);
  return everyPath(geometry, view, {}, ({ window }) =>
    expectClose(window.subarray(0, 2), [960 - step, 540 - step], 0.005),
  );
});

test('64 targets and 65,536 joints work, from arrays and from GPU buffers', async ({
  device,
  engine,
  other,
}) => {
  const geometry = cloud(2000, 1, 3, { morph: randomMorph(2000, 1, 64), skin: randomSkin(2000, 1, 65536) });
  const moved = (attribute, Type) => ({
    ...attribute,
    data: upload(device, Type.from(attribute.data)),
    count: 2000,
  });
  const { morph, skin } = geometry;
  const onGpu = {
    positions: geometry.positions,
    morph: {
      targets: morph.targets.map(({ positions }) => ({
        positions: moved(positions, positions.data.constructor),
      })),
      weights: upload(device, Float32Array.from(morph.weights)),
    },
    skin: {
      joints: moved(skin.joints, Uint16Array),
      weights: moved(skin.weights, Float32Array),
      matrices: upload(device, skin.matrices),
    },
  };
  for (const which of [engine, other])
    for (const given of [geometry, onGpu])
      expectVerified(geometry, camera(), await which.transform(given, camera()));
});

test('60 targets with normals take 6 dispatches, whatever their formats and layouts', async ({
  device,
  engine,
  other,
  everyPath,
}) => {
  const count = 700;
  const mixed = randomMorph(count, 1, 60);
  const { data } = cloud(120 * count, 2, 0.1).positions;
  const interleaved = (k) => ({ data, format: 'float32x3', offset: 12 * k, stride: 12 * 120, count });
  const together = {
    ...mixed,
    targets: mixed.targets.map((_, k) => ({ positions: interleaved(k), normals: interleaved(60 + k) })),
  };
  for (const morph of [mixed, together]) {
    const [geometry, options] = [
      cloud(count, 1, 3, { normals: cloud(count, 2).positions, morph }),
      { outputs: ['window', 'normals'] },
    ];
    await everyPath(geometry, camera(), options);
    for (const which of [engine, other]) {
      const job = await which.prepare(geometry, options);
      submit(device, (encoder) => {
        const pass = encoder.beginComputePass();
        job.encode(pass, camera());
        const dispatches = spy(pass, 'dispatchWorkgroups');
        job.encode(pass, camera());
        pass.end();
        expect(dispatches).to.have.length(6);
      });
      job.destroy();
    }
  }
});

test('a joint past the end is an error in an array, and invalid in a GPU buffer', async ({
  device,
  engine,
  gpuPaths,
}) => {
  const joints = new Uint32Array([0, 1, 0xffffffff]);
  for (const format of ['float32x3', 'sint32x3']) {
    const withJoints = (data) => ({
      positions: { data: Array(9).fill(0), format },
      skin: { joints: { data, format: 'uint32' }, matrices: matricesOf(IDENTITY) },
    });
    await expectFailure(
      () => engine.prepare(withJoints(joints)),
      'index-out-of-range',
      /vertex 1 in skin.joints is 1/,
    );
    await gpuPaths(withJoints(upload(device, joints)), flat(), {}, ({ codes }) =>
      expect([...codes]).to.eql([0, 128, 128]),
    );
  }
});

test('a new pose uploads only its weights and matrices', async ({ device, engine }) => {
  const scene = (seed) =>
    cloud(900, 1, 3, {
      morph: { ...randomMorph(900, 1), weights: [seed / 4, 0.5, 0] },
      skin: { ...randomSkin(900, 1), matrices: randomInstances(7, seed) },
    });
  const job = await engine.prepare(scene(1));
  const writes = spy(device.queue, 'writeBuffer');
  job.update({ morph: [0.5, 0.5], skin: scene(2).skin.matrices });
  delete device.queue.writeBuffer;
  expect(writes.map(([, , data]) => data.byteLength)).to.eql([3 * 8, 7 * 64]);
  await expectFailure(
    () => job.update({ skin: randomInstances(6, 1) }),
    'index-out-of-range',
    /skin.joints is 6/,
  );
  expectVerified(scene(2), camera(), await runJob(device, job, camera()));
  job.destroy();
});

test('a skin with no weights follows joints that change after runs of any length', async ({
  device,
  gpuPaths,
}) => {
  // Joint j moves a vertex by j along x, but joint 3 is not finite and joint 5 does not exist.
  const matrices = matricesOf(...[0, 1, 2, 3, 4].map((x) => translation([x, 0, 0])));
  matrices[3 * 16] = NaN;
  const runs = Array.from({ length: 200 }, (_, run) => Array(1 + ((run * run) % 41)).fill(run % 6));
  const joints = runs.flat();
  const geometry = {
    positions: { data: new Float32Array(3 * joints.length), format: 'float32x3' },
    skin: { joints: { data: upload(device, Uint32Array.from(joints)), format: 'uint32' }, matrices },
  };
  await gpuPaths(geometry, flat(), { outputs: ['clip', 'codes'] }, ({ clip, codes }) => {
    const moves = joints.map((_, i) => (codes[i] === ClipCode.INVALID ? 'invalid' : clip[4 * i]));
    expect(moves).to.eql(joints.map((joint) => (joint === 3 || joint === 5 ? 'invalid' : joint)));
  });
});

test('combined parts land where each would alone, whatever their formats', async ({ everyPath }) => {
  const parts = [
    { ...cloud(10, 1, 1), topology: 'triangle-list', model: translation([1, 0, 0]) },
    {
      positions: { data: [0, 0, 0, 32767, 0, 0, 0, 32767, 0, 9999, 9999, 0], format: 'snorm16x3' },
      topology: 'triangle-strip',
      model: scaling([2, -1, 1]),
    },
    { ...xyz([]), topology: 'triangle-list' },
    {
      ...cloud(5, 2, 1),
      indices: new Uint8Array([0, 1, 2, 255, 2, 3, 4]),
      topology: 'triangle-strip',
      model: rotation([0, 1, 0], 1),
    },
  ];
  const { geometry, firstVertex, firstPrimitive } = combine(parts);
  expect([[...firstVertex], [...firstPrimitive]]).to.eql([
    [0, 10, 14, 14, 19],
    [0, 3, 5, 5, 7],
  ]);
  const options = { outputs: ['window', 'clipped'] };
  const alone = parts.map(({ model, ...part }) => transformReference(part, camera({ model }), options));
  await everyPath(geometry, camera({ model: undefined }), options, ({ window, clipped }) => {
    expectClose(
      window,
      alone.flatMap((result) => [...result.window]),
      0.002,
    );
    expectClose(
      clipped.window,
      alone.flatMap((result) => [...result.clipped.window]),
      0.002,
    );
  });
  await expectFailure(() => combine([parts[0], cloud(3)]), 'invalid-geometry', /parts\[1\] a point-list/);
  await expectFailure(() => combine([{ ...parts[0], indices: [10] }]), 'index-out-of-range', /parts\[0\]/);
});

test('a mirrored part that says so keeps its front', async ({ everyPath }) => {
  const part = xyz([0, 0, 0, 1, 0, 0, 0, 1, 0], { topology: 'triangle-list' });
  const mirrored = { ...part, model: scaling([-1, 1, 1]) };
  const { geometry } = combine([part, { ...mirrored, frontFace: 'cw' }, { ...mirrored, frontFace: 'ccw' }]);
  await everyPath({ ...geometry, cullMode: 'back' }, flat(), { outputs: ['visible'] }, ({ visible }) =>
    expect([...visible]).to.eql([0, 1]),
  );
  await expectFailure(
    () => combine([{ ...part, frontFace: 'left' }]),
    'invalid-argument',
    /parts\[0\].*frontFace/,
  );
});

test('after an update with shorter arrays, a job is as if prepared with them', async ({
  device,
  engine,
  other,
  cramped,
}) => {
  const scene = (topology, [vertices, corners, copies], seed) => {
    const next = random(seed);
    const indices =
      corners === undefined
        ? undefined
        : Uint32Array.from({ length: corners }, () =>
            topology.endsWith('strip') && next() > seed / 3 ? -1 : next(0, vertices),
          );
    return cloud(vertices, seed, 5, {
      topology,
      indices,
      instances: copies === undefined ? undefined : randomInstances(copies, seed),
    });
  };
  for (const [topology, ...sizes] of [
    ['point-list', [9000], [10], [0], [8999]],
    [
      'triangle-list',
      [3000, 6000, 3],
      [700, 300, 3],
      [3000, 6000, 1],
      [50, 0, 2],
      [2000, 5000, 0],
      [2999, 5999, 3],
    ],
    ['line-strip', [300, undefined, 40], [7, undefined, 33], [299, undefined, 40]],
    ['triangle-strip', [500, 900], [500, 900], [100, 800]],
  ]) {
    for (const which of [engine, other, cramped]) {
      const job = await which.prepare(scene(topology, sizes[0], 0), { outputs: ALL, capacity: 60000 });
      const compiled = spy(device, 'createComputePipelineAsync');
      for (const [i, size] of sizes.entries()) {
        const geometry = scene(topology, size, i);
        job.update({
          positions: geometry.positions.data,
          indices: geometry.indices,
          instances: geometry.instances,
        });
        expectVerified(geometry, camera(), await runJob(device, job, camera()));
      }
      delete device.createComputePipelineAsync;
      expect(compiled).to.eql([]);
      job.destroy();
    }
  }
});

test('a count shortens input that is in a GPU buffer, even for a frame that is already recorded', async ({
  device,
  engine,
}) => {
  const whole = cloud(300_000);
  const job = await engine.prepare(
    { positions: { data: upload(device, whole.positions.data), format: 'float32x3' } },
    { outputs: ALL },
  );
  for (const count of [100, 270_000]) {
    submit(device, (encoder) => {
      job.encode(encoder, camera());
      job.update({ positions: { count } });
    });
    expectVerified(cloud(count), camera(), await job.read());
  }
  await expectFailure(
    () => job.update({ positions: { count: 300_001 } }),
    'invalid-geometry',
    /at most 300000/,
  );
  job.destroy();
});
