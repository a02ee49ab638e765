// The GPU's own clipper as an oracle: the dragon from inside, through an ordinary vertex shader and through our buffers.
import { expect } from 'chai';
import { composite, identity, lookAt, multiply, perspective, scaling, translation, verify } from 'clipspace';
import { repeatModel } from '../../apps/models/copies.ts';
import { fetchModel } from '../../apps/models/packed.ts';
import { camera, cloud, CONVENTIONS, ground, groundView, randomInstances } from '../support/scenes.ts';
import { download, expectVerified, runJob, submit, test, upload } from './harness.ts';

const SIZE = 256;
const code = `
@group(0) @binding(0) var<uniform> m: mat4x4f;
struct Out { @builtin(position) position: vec4f, @location(0) w: f32 }
@vertex fn vertex(@location(0) p: vec4f) -> Out { let c = m * p; return Out(c, c.w); }
@fragment fn fragment(in: Out, @builtin(front_facing) front: bool) -> @location(0) u32 {
  return bitcast<u32>(select(-in.w, in.w, front));
}`;

/** The eye distance at each pixel, negative on a back face and 0 where nothing is drawn. */
async function picture(device, matrix, vertices, format, draw, primitive = {}) {
  const module = device.createShaderModule({ code });
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: {
      module,
      buffers: [{ arrayStride: 4 * format.at(-1), attributes: [{ format, offset: 0, shaderLocation: 0 }] }],
    },
    fragment: { module, targets: [{ format: 'r32uint' }] },
    primitive,
    depthStencil: { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'less' },
  });
  const [colour, depth] = ['r32uint', 'depth32float'].map((format) =>
    device.createTexture({
      size: [SIZE, SIZE],
      format,
      usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
    }),
  );
  const pixels = upload(
    device,
    new Float32Array(SIZE * SIZE),
    GPUBufferUsage.COPY_DST | GPUBufferUsage.COPY_SRC,
  );
  const buffer = upload(device, Float32Array.from(matrix), GPUBufferUsage.UNIFORM);
  submit(device, (encoder) => {
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: colour.createView(), loadOp: 'clear', storeOp: 'store' }],
      depthStencilAttachment: {
        view: depth.createView(),
        depthClearValue: 1,
        depthLoadOp: 'clear',
        depthStoreOp: 'store',
      },
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(0),
        entries: [{ binding: 0, resource: { buffer } }],
      }),
    );
    pass.setVertexBuffer(0, vertices);
    draw(pass);
    pass.end();
    encoder.copyTextureToBuffer({ texture: colour }, { buffer: pixels, bytesPerRow: 4 * SIZE }, [SIZE, SIZE]);
  });
  return download(device, pixels, Float32Array);
}

const differing = (a, b) => a.filter((value, i) => Math.abs(value - b[i]) > 0.01 * Math.abs(value)).length;

test("the dragon from inside looks the same through the rasteriser's clipper and through ours", async ({
  device,
  engine,
  other,
}) => {
  const dragon = await fetchModel(import.meta.resolve('./dragon.bin'));
  const geometry = {
    positions: { data: repeatModel(dragon, dragon.positions.length / 3), format: 'float32x3' },
    indices: dragon.indices,
    topology: 'triangle-list',
  };
  const view = {
    orientation: lookAt([0.02, -0.05, 0], [-0.3, -0.1, 0.05], [0, 1, 0]),
    projection: perspective({ fovY: 1.6, aspect: 1, near: 0.05, far: 0.4 }),
    viewport: { width: SIZE, height: SIZE },
  };
  const positions = upload(device, geometry.positions.data, GPUBufferUsage.VERTEX);
  const wanted = await picture(device, composite(view), positions, 'float32x3', (pass) => {
    pass.setIndexBuffer(upload(device, dragon.indices, GPUBufferUsage.INDEX), 'uint32');
    pass.drawIndexed(dragon.indices.length);
  });
  expect(wanted.filter((w) => w !== 0).length).to.be.above(SIZE ** 2 / 3);

  for (const which of [engine, other]) {
    const job = await which.prepare(geometry, { outputs: ['visible', 'clipped'] });
    const result = await runJob(device, job, view);
    expectVerified(geometry, view, result);
    expect(result.visible.length).to.be.within(10_000, 600_000);
    expect(result.clipped.count).to.be.above(result.visible.length + 500);
    const { visible, clipped } = job.buffers;
    const culled = await picture(device, composite(view), positions, 'float32x3', (pass) => {
      pass.setIndexBuffer(visible.indices, 'uint32');
      pass.drawIndexedIndirect(visible.indirect, 0);
    });
    expect(differing(wanted, culled)).to.equal(0);
    // Two clippers round a cut differently, so a pixel centre on an edge may change sides: one in 2,000 at most.
    const cut = await picture(device, identity(), clipped.clip, 'float32x4', (pass) =>
      pass.drawIndirect(clipped.indirect, 0),
    );
    expect(differing(wanted, cut)).to.be.below(SIZE ** 2 / 2000);
    job.destroy();
  }
});

/** From each convention's HNPC to WebGPU's. */
const TO_WEBGPU = {
  opengl: multiply(translation([0, 0, 0.5]), scaling([1, 1, 0.5])),
  phigs: multiply(translation([-1, -1, 0]), scaling([2, 2, 1])),
};

test('cullMode drops the triangles that the rasteriser drops, mirrored or across the eye plane', async ({
  device,
  everyPath,
}) => {
  for (const [i, convention] of CONVENTIONS.entries()) {
    const primitive = { cullMode: i % 2 ? 'front' : 'back', frontFace: i < 2 ? 'ccw' : 'cw' };
    const geometry = cloud(24, i, 14, {
      topology: 'triangle-list',
      instances: randomInstances(2, i),
      ...primitive,
    });
    const view = camera({
      convention,
      orientation: lookAt([0, 0, 2], [0, 0, 0], [0, 1, 0]),
      viewport: { width: SIZE, height: SIZE },
    });
    const positions = upload(device, geometry.positions.data, GPUBufferUsage.VERTEX);
    const drawn = (primitive) =>
      Promise.all(
        Array.from({ length: 16 }, async (_, k) => {
          const matrix = multiply(
            TO_WEBGPU[convention] ?? identity(),
            composite(view),
            geometry.instances.subarray(16 * (k >> 3), 16 * (k >> 3) + 16),
          );
          return (
            await picture(
              device,
              matrix,
              positions,
              'float32x3',
              (pass) => pass.draw(3, 1, 3 * (k % 8)),
              primitive,
            )
          ).some((w) => w !== 0);
        }),
      );
    const [seen, kept] = [await drawn({}), await drawn(primitive)];
    expect(kept.filter(Boolean).length).to.be.within(1, seen.filter(Boolean).length - 1);
    await everyPath(geometry, view, { outputs: ['visible', 'clipped'] }, ({ visible, clipped }) => {
      for (const list of [visible, clipped.source])
        expect(seen.map((is, k) => is && list.includes(k))).to.eql(kept);
      expect(verify({ ...geometry, cullMode: 'none' }, view, { visible }).ok).to.equal(false);
      expect(verify({ ...geometry, cullMode: i % 2 ? 'back' : 'front' }, view, { clipped }).ok).to.equal(
        false,
      );
    });
  }
});

test('a vast floor is culled by the side that it is seen from', async ({ everyPath }) => {
  const view = groundView({ orientation: lookAt([1, 2, 3], [4, 1, -2], [0.1, 1, 0]) });
  for (const size of [5e6, 1e20]) {
    for (const cullMode of ['back', 'front'])
      await everyPath(ground(size, { cullMode }), view, { outputs: ['visible', 'clipped'] }, ({ clipped }) =>
        expect(clipped.count > 0).to.equal(cullMode === 'back'),
      );
  }
});
