import { expect } from 'chai';
import {
  add,
  flattenHierarchy,
  fromSpherical,
  lookAt,
  multiply,
  orthographic,
  orthonormalFrame,
  perspective,
  rotation,
  scale,
  scaling,
  transformReference,
  translation,
  verify,
} from 'clipspace';
import { createDispatcher, createPipeline } from '../../bench/gpu.ts';
import {
  ALL,
  at,
  camera,
  cloud,
  flat,
  HD,
  IDENTITY,
  PER_VERTEX,
  random,
  randomInstances,
  randomView,
  xyz,
} from '../support/scenes.ts';
import { expectClose, expectFailure, expectVerified, runJob, submit, test, upload } from './harness.ts';

const clipOnly = { outputs: ['clip'] };

const DECODED = [
  ['uint8x4', new Uint8Array([0, 255, 7, 1]), [0, 255, 7, 1]],
  ['sint8x2', new Int8Array([-128, 127]), [-128, 127, 0, 1]],
  ['unorm8x4', new Uint8Array([0, 51, 255, 255]), [0, 0.2, 1, 1]],
  ['snorm8x4', new Int8Array([-128, -127, 0, 127]), [-1, -1, 0, 1]],
  ['uint16x2', new Uint16Array([65535, 2]), [65535, 2, 0, 1]],
  ['sint16x4', new Int16Array([-32768, 32767, -1, 2]), [-32768, 32767, -1, 2]],
  ['unorm16x2', new Uint16Array([13107, 65535]), [0.2, 1, 0, 1]],
  ['snorm16', new Int16Array([-32767]), [-1, 0, 0, 1]],
  ['float16x4', new Uint16Array([0xc100, 0x7bff, 0x0200, 0x3c00]), [-2.5, 65504, 2 ** -15, 1]],
  ['uint32x3', new Uint32Array([2 ** 31, 1, 2]), [2 ** 31, 1, 2, 1]],
  ['sint32x2', new Int32Array([-5, 2 ** 30]), [-5, 2 ** 30, 0, 1]],
  ['float32', new Float32Array([1.5]), [1.5, 0, 0, 1]],
  ['uint8x3', new Uint8Array([1, 2, 255]), [1, 2, 255, 1]],
  ['snorm16x3', new Int16Array([-32768, 0, 32767]), [-1, 0, 1, 1]],
  ['sint32x4', new Int32Array([-(2 ** 31), 3, -7, 2]), [-(2 ** 31), 3, -7, 2]],
  ['float64x2', new Float64Array([0.25, -3]), [0.25, -3, 0, 1]],
  ['float16x3', [-2.5, 2049, 2 ** -24], [-2.5, 2048, 2 ** -24, 1]],
  ['float32x3', [1, 2, 3], [1, 2, 3, 1]],
  ['float32x2', new Float32Array([1, 2]).buffer, [1, 2, 0, 1]],
  ['float64x3', new Float64Array([-1.5, 0, 1024]), [-1.5, 0, 1024, 1]],
];

test('each format decodes as WebGPU defines it', async ({ everyPath }) => {
  for (const [format, data, wanted] of DECODED) {
    await everyPath({ positions: { data, format } }, flat(), clipOnly, ({ clip }) =>
      expectClose(clip, wanted, 1e-7),
    );
  }
});

test('quantised positions are scaled after they are decoded', ({ everyPath }) =>
  everyPath(
    { positions: { data: new Int16Array([32767, 0, -32768, 0]), format: 'snorm16x3', stride: 8 } },
    flat({ model: scaling([2, 2, 2]) }),
    clipOnly,
    ({ clip }) => expect([...clip]).to.eql([2, 0, -2, 1]),
  ));

test('all 65,536 half floats verify, with NaN and infinity invalid', ({ everyPath }) =>
  everyPath(
    { positions: { data: Uint16Array.from({ length: 65536 }, (_, i) => i), format: 'float16' } },
    flat(),
    { outputs: ['clip', 'codes'] },
    ({ codes }) => expect(codes.filter((code) => code === 128).length).to.equal(2048),
  ));

test('any offset and stride works, from a subarray or a GPUBuffer', async ({
  device,
  everyPath,
  gpuPaths,
}) => {
  const next = random(5);
  const layouts = [
    ['unorm8x2', 2, 4],
    ['sint8x4', 4, 12],
    ['snorm16x2', 260, 20],
    ['uint16', 2, 4],
    ['snorm16x3', 1, 7],
    ['float32x3', 3, 13],
    ['float32x3', 12, 28],
    ['float32x4', 16, 48],
    ['float32x4', 4, 16],
    ['float32x2', 8, 2048],
    ['float32x3', 4, 0],
  ];
  for (const [format, offset, stride] of layouts) {
    const count = 1100;
    const floats = Float32Array.from({ length: Math.floor((offset + stride * count) / 4) + 9 }, () =>
      next(-5, 5),
    );
    // An odd start, so that no wider view of the bytes is aligned.
    const bytes = new Uint8Array(floats.byteLength + 3).subarray(3);
    bytes.set(new Uint8Array(floats.buffer));
    const geometry = { positions: { data: bytes, format, offset, stride, count } };
    await everyPath(geometry, camera(), {});
    await gpuPaths(
      { positions: { ...geometry.positions, data: upload(device, floats) } },
      camera(),
      {},
      (result) => expectVerified(geometry, camera(), result),
    );
  }
});

test('every type of index is read, and restarts a strip', async ({ everyPath }) => {
  for (const indices of [Uint8Array, Int32Array, Array].map((Type) => Type.from([3, 3, 0, 1, -1, 1, 2]))) {
    await everyPath(
      xyz([0, 0, 0, 0.5, 0, 0, 1, 0, 0, 5, 0, 0], { topology: 'line-strip', indices }),
      flat(),
      { outputs: ['visible', 'clipped'] },
      ({ visible, clipped }) =>
        expect([[...visible], [...clipped.clip.filter((_, i) => i % 4 === 0)]]).to.eql([
          [1, 2, 3],
          [1, 0, 0, 0.5, 0.5, 1],
        ]),
    );
  }
});

test('positions that an earlier pass of the same encoder wrote are seen', async ({ device, engine }) => {
  const data = upload(device, new Float32Array(400));
  const code = `@group(0) @binding(0) var<storage, read_write> p: array<vec4f>;
    @compute @workgroup_size(100) fn main(@builtin(local_invocation_index) i: u32) { p[i] = vec4f(f32(i), 2, 3, 1); }`;
  const write = createDispatcher(device, createPipeline(device, code), [data], 1);
  const job = await engine.prepare({ positions: { data, format: 'float32x4' } }, clipOnly);
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    write(pass);
    job.encode(pass, flat());
    pass.end();
  });
  expect(at((await job.read()).clip, 99)).to.eql([99, 2, 3, 1]);
  job.destroy();
});

test('a job takes new arrays, and a bad update changes nothing', async ({ device, engine }) => {
  const scene = (seed) => {
    const { data } = cloud(120, seed).positions;
    const indices = Uint16Array.from({ length: 30 }, (_, i) => (i === 9 ? -1 : (i * seed) % 60));
    const attribute = { data, format: 'float32x3', stride: 24 };
    return {
      positions: attribute,
      normals: { ...attribute, offset: 12 },
      topology: 'triangle-strip',
      indices,
      instances: randomInstances(3, seed),
    };
  };
  const job = await engine.prepare(scene(1), { outputs: [...ALL, 'normals'] });
  const { positions, indices, instances } = scene(7);
  job.update({ positions: positions.data, indices, instances });
  await expectFailure(
    () => job.update({ instances: randomInstances(3, 9), indices: indices.with(2, 60) }),
    'index-out-of-range',
    /indices\[2\]/,
  );
  await expectFailure(
    () => job.update({ positions: new Float32Array(366) }),
    'invalid-geometry',
    /1440 bytes/,
  );
  expectVerified(scene(7), camera(), await runJob(device, job, camera()));
  job.destroy();
});

test('vertex v of instance i is output i * count + v', async ({ device, everyPath, gpuPaths }) => {
  const instances = flattenHierarchy({
    matrix: translation([10, 0, 0]),
    children: [{ matrix: translation([0, 20, 0]) }],
  });
  const view = flat({ model: scaling([2, 2, 2]) });
  const check = ({ clip }) =>
    expect([...clip]).to.eql([22, 0, 0, 1, 24, 0, 0, 1, 22, 40, 0, 1, 24, 40, 0, 1]);
  const withInstances = (instances) => xyz([1, 0, 0, 2, 0, 0], { instances });
  await everyPath(withInstances(instances), view, clipOnly, check);
  await everyPath(withInstances(Float32Array.from(instances)), view, clipOnly, check);
  await gpuPaths(withInstances(upload(device, Float32Array.from(instances))), view, clipOnly, check);
  await gpuPaths(
    withInstances({
      data: upload(device, Float32Array.from([...IDENTITY, ...instances, ...IDENTITY])),
      offset: 64,
      count: 2,
    }),
    view,
    clipOnly,
    check,
  );
});

test('an instance with a NaN spoils only its own vertices', async ({ everyPath }) => {
  for (const Type of [Float32Array, Float64Array]) {
    const geometry = xyz([0, 0, 0], {
      instances: Type.from([...IDENTITY, ...IDENTITY.with(1, NaN), ...IDENTITY]),
    });
    geometry.normals = xyz([0, 0, 2]).positions;
    await everyPath(geometry, flat(), { outputs: ['codes', 'normals'] }, ({ codes, normals }) => {
      expect([...codes]).to.eql([0, 128, 0]);
      expectClose(normals, [0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0], 1e-6);
    });
  }
});

test('normals follow mirrors and uneven scales, in the model or in an instance', async ({ everyPath }) => {
  const cases = [
    [
      [-1, 1, 1],
      [1, 0, 0],
      [-1, 0, 0],
    ],
    [
      [2, 1, 1],
      [1, 1, 0],
      [1 / Math.sqrt(5), 2 / Math.sqrt(5), 0],
    ],
    [
      [1e-20, 1e-20, -1e-20],
      [0, 3e25, 4e25],
      [0, 0.6, -0.8],
    ],
    [
      [1, 1, 1],
      [0, 0, 0],
      [0, 0, 0],
    ],
    [
      [1, 1, 1],
      [1, NaN, 0],
      [0, 0, 0],
    ],
  ];
  for (const [factors, normal, wanted] of cases) {
    const geometry = xyz([0, 0, 0], { normals: xyz(normal).positions });
    const check = ({ normals }) => expectClose(normals, [...wanted, 0], 1e-6);
    await everyPath(geometry, flat({ model: scaling(factors) }), { outputs: ['normals'] }, check);
    await everyPath(
      { ...geometry, instances: Float32Array.from(scaling(factors)) },
      flat(),
      { outputs: ['normals'] },
      check,
    );
  }
});

test('a scale of 0 turns normals as a small positive one does, beside a mirror too', async ({
  everyPath,
}) => {
  const [mirror, flattened] = [scaling([-1, 1, 1]), scaling([1, 0, 1])];
  const geometry = xyz([0, 0, 0], { normals: xyz([0, 1, 0]).positions });
  for (const [instances, model, orientation] of [
    [mirror, flattened],
    [flattened, mirror],
    [undefined, flattened, mirror],
    [undefined, mirror, flattened],
  ]) {
    await everyPath(
      { ...geometry, instances: instances && Float32Array.from(instances) },
      flat({ model, orientation }),
      { outputs: ['normals'] },
      ({ normals }) => expectClose(normals, [0, 1, 0, 0], 1e-6),
    );
  }
});

test('normals verify in any format, for any instances', async ({ everyPath }) => {
  const next = random(2);
  const formats = [
    ['float32x3', Float32Array, 3, 1],
    ['snorm8x4', Int8Array, 4, 127],
    ['float64x3', Float64Array, 3, 1],
  ];
  for (const [seed, [format, Type, components, most]] of formats.entries()) {
    const normals = { data: Type.from({ length: 700 * components }, () => next(-most, most)), format };
    for (const instances of [undefined, randomInstances(5, seed), randomInstances(5, seed, Float64Array)]) {
      await everyPath(cloud(700, seed, 4, { normals, instances }), randomView(seed), {
        outputs: ['normals', 'window'],
      });
    }
  }
});

/** Points a metre from a camera that stands anywhere on the Earth, and a few on the far side of it. */
function earthScene(seed) {
  const next = random(seed);
  const place = fromSpherical({ radius: 6378137, theta: next(-3, 3), phi: next(0, 3) });
  const { u, v, n } = orthonormalFrame(place, [next(), next(), next()]);
  const local = () =>
    add(add(scale(u, next(-0.9, 0.9)), scale(v, next(-0.5, 0.5))), scale(n, next(-0.05, 0.05)));
  const offsets = Array.from({ length: 600 }, (_, i) => (i % 100 ? local() : scale(n, -1e7)));
  const model = rotation([0, 0, 1], seed % 2);
  const turned = (p) => Array.from(multiply(model, translation(p)).subarray(12, 15));
  const projection =
    seed % 3
      ? perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 1e8 })
      : orthographic({ left: -1, right: 1, bottom: -0.6, top: 0.6, near: -2e7, far: 2e7 });
  const view = {
    model,
    orientation: lookAt(turned(add(place, n)), turned(place), turned(v)),
    projection,
    viewport: HD,
  };
  return { place, offsets, view, plane: [...turned(u), 0.3] };
}

function expectWithinHundredth(geometry, view, { window }) {
  const wanted = transformReference(geometry, view);
  expect(wanted.codes.filter((code) => code === 0).length).to.be.above(300);
  wanted.codes.forEach(
    (code, i) => code || expectClose(at(window, i).slice(0, 2), at(wanted.window, i).slice(0, 2), 0.01),
  );
}

test('f64 positions on the Earth are within 0.01 px from a metre away', async ({
  device,
  everyPath,
  gpuPaths,
}) => {
  for (let seed = 0; seed < 9; seed++) {
    const { place, offsets, view, plane } = earthScene(seed);
    const data = Float64Array.from(offsets.flatMap((offset) => add(place, offset)));
    const geometry = { positions: { data, format: 'float64x3' }, topology: 'triangle-list' };
    if (seed > 5) view.clipPlanes = [plane];
    await everyPath(geometry, view, { outputs: ALL }, (result) =>
      expectWithinHundredth(geometry, view, result),
    );
    await gpuPaths({ positions: { data: upload(device, data), format: 'float64x3' } }, view, {}, (result) => {
      expectVerified(geometry, view, result);
      const inside = result.codes.findIndex((code, i) => code === 0 && i % 100);
      result.window[4 * inside] += 0.012;
      expect(verify(geometry, view, result).ok, 'a vertex moved by 0.012 px').to.equal(false);
    });
  }
});

test('LAS records are read in place, and are within 0.01 px from two metres away', async ({ everyPath }) => {
  const origin = [5e7, 4.6e8, -1e4];
  const metres = origin.map((value) => value / 100);
  const view = {
    model: scaling([0.01, 0.01, 0.01]),
    orientation: lookAt(add(metres, [1, -1.5, 1]), metres, [0, 0, 1]),
    projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 1000 }),
    viewport: HD,
  };
  for (const stride of [26, 30, 34]) {
    const [next, records] = [random(stride), new DataView(new ArrayBuffer(227 + 900 * stride))];
    for (let i = 0; i < 2700; i++)
      records.setInt32(227 + Math.floor(i / 3) * stride + 4 * (i % 3), origin[i % 3] + next(-99, 99), true);
    const geometry = {
      positions: { data: records.buffer, format: 'sint32x3', offset: 227, stride },
      topology: 'triangle-list',
    };
    await everyPath(geometry, view, { outputs: ['window', 'codes', 'clipped'] }, (result) =>
      expectWithinHundredth(geometry, view, result),
    );
  }
});

test('f64 positions keep 0.01 px through a telescope, and in a deep parallel view', async ({ everyPath }) => {
  for (let seed = 0; seed < 8; seed++) {
    const { place, offsets } = earthScene(seed);
    const away = 10 ** (seed % 4) * 5;
    const [eye, volume] = [
      add(place, scale([0.6, 0, 0.8], away)),
      { left: -1.6, right: 1.6, bottom: -0.9, top: 0.9, near: 1, far: 2 * away },
    ];
    const projection =
      seed < 4
        ? perspective({ fovY: 2 / away, aspect: 16 / 9, near: away / 2, far: 2 * away })
        : orthographic(volume);
    const view = { orientation: lookAt(eye, place, [0, 1, 0]), projection, viewport: HD };
    const along = (i) => scale([0.6, 0, 0.8], (away * ((i % 7) - 3)) / 10);
    const geometry = {
      positions: {
        data: offsets.flatMap((offset, i) => add(add(place, offset), along(i))),
        format: 'float64x3',
      },
    };
    await everyPath(geometry, view, {}, (result) => expectWithinHundredth(geometry, view, result));
  }
});

test('f64 instances on the Earth are within 0.01 px too', async ({ everyPath }) => {
  for (let seed = 1; seed < 5; seed++) {
    const { place, offsets, view } = earthScene(seed);
    const near = offsets.filter((_, i) => i % 100).flat();
    const positions = seed % 2 ? xyz(near).positions : { data: Float64Array.from(near), format: 'float64x3' };
    const geometry = {
      positions,
      instances: Float64Array.from([
        ...translation(place),
        ...multiply(translation(place), rotation(place, 0.1)),
      ]),
    };
    await everyPath(geometry, view, {}, (result) => expectWithinHundredth(geometry, view, result));
  }
});

test('f64 positions verify at any scale, and bad ones are invalid', async ({ everyPath }) => {
  for (let seed = 0; seed < 13; seed++) {
    const size = 10 ** (3 * seed - 18);
    const next = random(seed);
    const data = Float64Array.from({ length: 1500 }, (_, i) =>
      i % 7 ? next(-6, 6) * size * (i % 5 ? 1 : 10 ** next(-20, 3)) : 0,
    );
    data.set([NaN, 0, 0, 0, -Infinity, 0, 0, 0, 1e39, 1e-310, -0, 1e-45]);
    const geometry = {
      positions: { data, format: 'float64x3' },
      instances: seed === 6 ? randomInstances(9, 1) : undefined,
    };
    await everyPath(geometry, randomView(seed, size, seed % 9), { outputs: PER_VERTEX }, ({ codes }) =>
      expect([...codes.subarray(0, 3)]).to.eql([128, 128, 128]),
    );
  }
});
