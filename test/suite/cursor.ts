// `picked` and `selected`.
import { expect } from 'chai';
import {
  composite,
  lookAt,
  orthographic,
  perspective,
  pickRay,
  transformCpu,
  transformReference,
  translation,
  verify,
} from 'clipspace';
import * as THREE from 'three';
import { MeshBVH } from 'three-mesh-bvh';
import { repeatModel } from '../../apps/models/copies.ts';
import { fetchModel } from '../../apps/models/packed.ts';
import { randomSkin } from '../support/poses.ts';
import {
  camera,
  cloud,
  CONVENTIONS,
  flat,
  groundView,
  HD,
  plainView,
  random,
  randomInstances,
  randomView,
  xyz,
} from '../support/scenes.ts';
import {
  download,
  expectClose,
  expectFailure,
  expectVerified,
  runJob,
  spy,
  submit,
  test,
  upload,
} from './harness.ts';

const [picking, selecting] = [{ outputs: ['picked'] }, { outputs: ['selected'] }];

test('a pick names the nearest primitive, its place and its weights, in every convention', async ({
  everyPath,
}) => {
  // The second and third are the same triangle, from depth 2 to 6. Half way across the screen is a quarter of the way.
  const near = [-2, -2, -2, 6, -6, -6, -2, 2, -2];
  const geometry = xyz([-9, -9, -8, 9, -9, -8, 0, 9, -8, ...near, ...near], { topology: 'triangle-list' });
  for (const convention of CONVENTIONS) {
    const viewport = { width: 200, height: 100, origin: 'top-left' };
    await everyPath(
      geometry,
      plainView(convention, { viewport, cursor: { x: 100, y: 75 } }),
      picking,
      ({ picked }) => {
        expect(picked.primitive).to.equal(1);
        expectClose([...picked.window.slice(0, 2), ...picked.weights], [100, 75, 0.375, 0.25, 0.375], 1e-5);
      },
    );
  }
  for (const more of [
    {},
    { cursor: { x: 500, y: 75 } },
    { cursor: { x: 0, y: 0 }, viewport: { width: 0, height: 0 } },
  ])
    await everyPath(geometry, plainView('webgpu', more), picking, ({ picked }) =>
      expect(picked).to.equal(null),
    );
  await everyPath(
    xyz([], { topology: 'line-list' }),
    flat({ cursor: { x: 1, y: 1 } }),
    picking,
    ({ picked }) => expect(picked).to.equal(null),
  );
});

test('points and lines count within the radius, at their closest place', async ({ everyPath }) => {
  const view = (radius) =>
    flat({ viewport: { width: 200, height: 200 }, cursor: { x: 100, y: 100, radius } });
  const points = xyz([0, 0, 0.9, 0.03, 0, 0.5, 0.05, 0, 0.25, 0, 0, -1]);
  for (const [radius, wanted] of [
    [undefined, 1],
    [1, 0],
    [6, 2],
  ])
    await everyPath(points, view(radius), picking, ({ picked }) => expect(picked.primitive).to.equal(wanted));
  await everyPath(xyz([-3, 0.02, 0, 1, 0.02, 1], { topology: 'line-list' }), view(), picking, ({ picked }) =>
    expectClose([...picked.window, ...picked.weights], [100, 98, 0.75, 0.25, 0.75, 0], 1e-4),
  );
});

test("picks on the dragon are three-mesh-bvh's hits, with or without the index", async ({
  device,
  engine,
}) => {
  const dragon = await fetchModel(import.meta.resolve('./dragon.bin'));
  const data = repeatModel(dragon, dragon.positions.length / 3);
  const shape = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.BufferAttribute(data, 3))
    .setIndex(new THREE.BufferAttribute(dragon.indices, 1));
  const tree = new MeshBVH(shape, { indirect: true });
  const geometry = {
    positions: { data, format: 'float32x3' },
    indices: dragon.indices,
    topology: 'triangle-list',
    cullMode: 'back',
  };
  const jobs = await Promise.all(
    [false, true].map((spatialIndex) => engine.prepare(geometry, { ...picking, spatialIndex })),
  );
  const next = random(1);
  let hits = 0;
  for (let i = 0; i < 30; i++) {
    const cursor = { x: next(500, 1400), y: next(250, 850) };
    const view = camera({ orientation: lookAt([0.2, 0.1, i % 2 ? 1 : 0.12], [0, 0, 0], [0, 1, 0]), cursor });
    const { origin, direction } = pickRay(view, [cursor.x, cursor.y]);
    const hit = tree.raycastFirst(
      new THREE.Ray(new THREE.Vector3(...origin), new THREE.Vector3(...direction)),
      THREE.FrontSide,
    );
    const [plain, indexed] = await Promise.all(jobs.map((job) => runJob(device, job, view)));
    expect(indexed).to.eql(plain);
    for (const { picked } of [plain, transformCpu(geometry, view, picking)]) {
      expect(picked?.primitive).to.equal(hit?.faceIndex);
      if (hit) expectClose(picked.weights, hit.barycoord.toArray(), 0.002);
    }
    hits += Boolean(hit);
  }
  expect(hits).to.be.within(10, 29);
  jobs.forEach((job) => job.destroy());
});

test('a cursor on a shared edge or vertex always hits', async ({ device, engine }) => {
  const { attributes, index } = new THREE.SphereGeometry(30, 9, 7);
  // Its seam is open by 1e-15, until rounding closes it.
  const data = attributes.position.array.map((value) => Math.round(1e4 * value) / 1e4);
  const geometry = {
    positions: { data, format: 'float32x3' },
    indices: index.array,
    topology: 'triangle-list',
  };
  const view = camera({ projection: perspective({ fovY: 2.5, aspect: 16 / 9, near: 0.1, far: 100 }) });
  const { window, count } = transformReference(geometry, view, { outputs: ['clipped'] }).clipped;
  const job = await engine.prepare(geometry, picking);
  const cursors = Array.from({ length: 9 * count }, (_, i) => {
    const [a, b, t] = [Math.floor(i / 3), 3 * Math.floor(i / 9) + ((Math.floor(i / 3) + 1) % 3), (i % 3) / 3];
    return {
      x: window[4 * a] + t * (window[4 * b] - window[4 * a]),
      y: window[4 * a + 1] + t * (window[4 * b + 1] - window[4 * a + 1]),
    };
  }).filter(({ x, y }) => x > 1 && x < 1919 && y > 1 && y < 1079);
  expect(cursors.length).to.be.above(150);
  const results = await Promise.all(cursors.map((cursor) => runJob(device, job, { ...view, cursor })));
  results.push(...cursors.map((cursor) => transformCpu(geometry, { ...view, cursor }, picking)));
  expect(
    results.flatMap(({ picked }, i) =>
      picked ? [] : [{ ...cursors[i % cursors.length], onCpu: i >= cursors.length }],
    ),
  ).to.eql([]);
  job.destroy();
});

test('picks and selections verify on any geometry, and verify catches wrong ones', async ({ everyPath }) => {
  const topologies = ['point-list', 'line-strip', 'triangle-list'];
  let caught = 0;
  for (let seed = 0; seed < 12; seed++) {
    const [next, count] = [random(seed), 1200];
    const geometry = cloud(count, seed, 5, {
      topology: topologies[seed % 3],
      instances: seed >> 2 === 1 ? randomInstances(2, seed) : undefined,
      skin: seed > 8 ? randomSkin(count, seed) : undefined,
      cullMode: seed % 2 ? 'back' : 'none',
    });
    const view = randomView(seed, 1, seed % 3);
    const { x, y, width, height } = view.viewport;
    view.cursor = { x: x + 0.7 * width, y: y + 0.45 * height, radius: seed % 3 ? 9 : 300 };
    view.region = Array.from({ length: 2 * [2, 5, 70, 1024][seed % 4] }, (_, i) =>
      next(0, i % 2 ? height : width),
    );
    if (seed % 2)
      view.occluder = {
        data: Float32Array.from({ length: 900 * 500 }, () => next(0, 1)),
        width: 900,
        height: 500,
      };
    await everyPath(geometry, view, { outputs: ['picked', 'selected'] }, ({ picked, selected }, path) => {
      if (path !== 'fused' || !picked || selected.length === 0) return;
      const wrong = [
        { picked: null },
        { picked: { ...picked, window: picked.window.with(0, picked.window[0] + 1) } },
        { picked: { ...picked, primitive: picked.primitive + 1 } },
        { selected: selected.slice(1) },
        { selected: transformCpu(geometry, { ...view, region: undefined }, selecting).selected },
      ];
      caught += wrong.filter((result) => !verify(geometry, view, result).ok).length / wrong.length;
    });
  }
  expect(caught).to.be.above(7);
});

test('verify knows which primitive is nearer', () => {
  const [geometry, view] = [xyz([0, 0, 0.5, 0, 0, 0.25]), flat({ cursor: { x: 1, y: 1 } })];
  const results = [0.5, 0.25].map((depth, primitive) => ({
    picked: { primitive, window: [1, 1, depth], weights: [1, 0, 0] },
  }));
  expect(results.map((result) => verify(geometry, view, result).ok)).to.eql([false, true]);
});

test('a region is a rectangle in any order, or an even-odd polygon, and may be empty', async ({
  everyPath,
}) => {
  // One vertex in the middle of each of 5 by 1 pixels.
  const geometry = xyz([-0.8, 0, 0, -0.4, 0, 0, 0, 0, 0, 0.4, 0, 0, 0.8, 0, 0, 0, 0, 2]);
  for (const [region, wanted] of [
    [undefined, [0, 1, 2, 3, 4]],
    [
      [4, 1, 1, 0],
      [1, 2, 3],
    ],
    [
      [0, 0, 3, 0, 3, 1, 2, 1, 2, 0, 5, 0, 5, 1, 4, 1, 4, 0.2, 1, 0.2, 1, 1, 0, 1],
      [0, 2, 4],
    ],
    [
      [0, 0, 5, 0, 5, 1, 0, 1, 0, 0, 2, 0, 3, 0, 3, 1, 2, 1, 2, 0],
      [0, 1, 3, 4],
    ],
    [[2.5, 0.5, 2.5, 0.5], []],
    [[2.5, 0.5], []],
    [[], []],
  ]) {
    await everyPath(
      geometry,
      flat({ viewport: { width: 5, height: 1 }, region }),
      selecting,
      ({ selected }) => expect([...selected]).to.eql(wanted),
    );
  }
  await expectFailure(
    () => transformCpu(geometry, flat({ region: Array(2 ** 17 + 2).fill(0) }), selecting),
    'limit-exceeded',
    /65537 points/,
  );
  await expectFailure(
    () => transformCpu(geometry, flat({ region: [1, 2, 3] }), selecting),
    'invalid-argument',
    /view.region/,
  );
});

/** A mesh's depth, as a renderer would leave it. */
function depthOf(device, { positions, indices }, view, format, sampleCount) {
  const [size, reversed] = [
    [view.viewport.width, view.viewport.height],
    view.convention === 'webgpu-reversed',
  ];
  const data = device.createTexture({
    size,
    format,
    sampleCount,
    usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING,
  });
  const code = `@vertex fn main(@location(0) p: vec4f) -> @builtin(position) vec4f { return mat4x4f(${[...composite(view)]}) * p; }`;
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: {
      module: device.createShaderModule({ code }),
      buffers: [{ arrayStride: 12, attributes: [{ format: 'float32x3', offset: 0, shaderLocation: 0 }] }],
    },
    depthStencil: { format, depthWriteEnabled: true, depthCompare: reversed ? 'greater' : 'less' },
    multisample: { count: sampleCount },
  });
  submit(device, (encoder) => {
    const stencil = format.includes('stencil') && { stencilLoadOp: 'clear', stencilStoreOp: 'store' };
    const depthStencilAttachment = {
      view: data.createView(),
      depthClearValue: reversed ? 0 : 1,
      depthLoadOp: 'clear',
      depthStoreOp: 'store',
      ...stencil,
    };
    const pass = encoder.beginRenderPass({ colorAttachments: [], depthStencilAttachment });
    pass.setPipeline(pipeline);
    pass.setVertexBuffer(0, upload(device, positions.data, GPUBufferUsage.VERTEX));
    pass.setIndexBuffer(upload(device, indices, GPUBufferUsage.INDEX), 'uint16');
    pass.drawIndexed(indices.length);
    pass.end();
  });
  return { data, width: size[0], height: size[1] };
}

const meshOf = ({ attributes, index }) => ({
  positions: { data: attributes.position.array, format: 'float32x3' },
  indices: index.array,
  topology: 'triangle-list',
});

test("a ball's own depth texture keeps its near side and hides its far side, in any format", async ({
  device,
  gpuPaths,
}) => {
  const ball = meshOf(new THREE.SphereGeometry(1, 48, 32));
  for (const [format, samples, convention, parallel] of [
    ['depth32float', 1, 'webgpu-reversed'],
    ['depth24plus', 4, 'webgpu'],
    ['depth24plus-stencil8', 1, 'webgpu', true],
    ['depth16unorm', 1, 'webgpu'],
    ['depth32float', 4, 'webgpu-reversed', true],
  ]) {
    const volume = { near: 0.5, far: 50, convention };
    const projection = parallel
      ? orthographic({ left: -1.2, right: 1.2, bottom: -1.2, top: 1.2, ...volume })
      : perspective({ fovY: 0.7, aspect: 1, ...volume });
    const view = {
      projection,
      orientation: translation([0, 0, -4]),
      viewport: { width: 300, height: 300 },
      convention,
    };
    const horizon = parallel ? 0 : 0.25;
    await gpuPaths(
      ball,
      { ...view, occluder: depthOf(device, ball, view, format, samples) },
      selecting,
      ({ selected }) => {
        const kept = new Set(selected);
        const wrong = ball.positions.data.filter(
          (z, i) => i % 3 === 2 && (kept.has((i - 2) / 3) ? z < horizon - 0.2 : z > horizon + 0.02),
        );
        expect([...wrong], format).to.eql([]);
      },
    );
  }
});

test('a floor seen at a grazing angle keeps its own vertices, and hides those under it', async ({
  device,
  engine,
}) => {
  const floor = meshOf(new THREE.PlaneGeometry(400, 400, 90, 90).rotateX(-Math.PI / 2));
  const view = groundView({ viewport: { width: 640, height: 360 }, model: translation([0.3, 0, -0.7]) });
  const occluder = depthOf(device, floor, view, 'depth32float', 1);
  const count = async (view) => (await engine.transform(floor, view, selecting)).selected.length;
  expect(await count({ ...view, occluder })).to.equal(await count(view));
  const lowered = { ...view, model: translation([0, -3, 0]), region: [0, 190, 640, 360] };
  expect([await count({ ...lowered, occluder }), (await count(lowered)) > 1000]).to.eql([0, true]);
  await expectFailure(
    () => transformCpu(floor, { ...view, occluder }, selecting),
    'invalid-argument',
    /GPUTexture/,
  );
});

test('each encode keeps its own region and depths, and the selection can be drawn', async ({
  device,
  engine,
}) => {
  const job = await engine.prepare(xyz([-0.5, 0, 0.5, 0.5, 0, 0.5]), selecting);
  const log = upload(device, new Uint32Array(3), GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC);
  const occluder = { data: new Float32Array(2), width: 2, height: 1, tolerance: 0 };
  submit(device, (encoder) =>
    [
      [[0, 1]],
      [[1, 0]],
      [
        [1, 1],
        [1, 0, 2, 0, 2, 9],
      ],
    ].forEach(([depths, region], i) => {
      occluder.data.set(depths);
      job.encode(encoder, flat({ viewport: { width: 2, height: 1 }, occluder, region }));
      encoder.copyBufferToBuffer(job.buffers.selected.indices, 0, log, 4 * i, 4);
    }),
  );
  expect([
    ...(await download(device, log)),
    ...(await download(device, job.buffers.selected.indirect)),
  ]).to.eql([1, 0, 1, 1, 1, 0, 0, 0]);
  job.destroy();
});

test('a read copies what is in use, as it was when the read began', async ({ device, engine }) => {
  const geometry = cloud(400_000);
  const job = await engine.prepare(geometry, { outputs: ['visible', 'clipped', 'selected'] });
  const views = [0.05, 0.001].map((reach) =>
    camera({ limits: { min: [-reach, -reach, 0], max: [reach, reach, 1] } }),
  );
  const created = spy(device, 'createBuffer');
  const results = await Promise.all(
    [...views, camera({ viewport: HD, clipPlanes: [[0, 0, 0, -1]] })].map((view) =>
      runJob(device, job, view),
    ),
  );
  delete device.createBuffer;
  job.destroy();
  views.forEach((view, i) => expectVerified(geometry, view, results[i]));
  const mapped = created.reduce(
    (sum, [{ size, usage }]) => sum + (usage & GPUBufferUsage.MAP_READ ? size : 0),
    0,
  );
  expect(results[0].visible.length).to.be.above(1024);
  expect(mapped).to.be.below(60 * results[0].visible.length + 3 * 7 * 4096);
});
