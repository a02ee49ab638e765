// Users' own vertex shaders: captured, verified, and built on our stages.
import { expect } from 'chai';
import { composite, lookAt, multiply, rotation, translation, verify } from 'clipspace';
import { capture, prepareCapture } from 'clipspace/capture';
import { packView, wgsl } from 'clipspace/wgsl';
import { camera, cloud, flat, random, randomView } from '../support/scenes.ts';
import { expectFailure, expectVerified, newDevice, spy, submit, test, upload } from './harness.ts';

const buffer = (data, format, arrayStride, shaderLocation = 0, stepMode = 'vertex') => ({
  layout: { arrayStride, stepMode, attributes: [{ format, offset: 0, shaderLocation }] },
  data,
});
const positionsOf = ({ positions }) => ({
  buffers: [buffer(positions.data, 'float32x3', 12)],
  count: positions.data.length / 3,
});
const withMatrices = (expression) => `struct Camera { p: mat4x4f, v: mat4x4f, m: mat4x4f }
  @group(0) @binding(0) var<uniform> camera: Camera;
  @vertex fn main(@location(0) position: vec3f) -> @builtin(position) vec4f {
    let x = vec4f(position, 1); let p = camera.p; let v = camera.v; let m = camera.m;
    return ${expression};
  }`;

const AWKWARD = `diagnostic(off, derivative_uniformity);
/* @vertex fn decoy() { /* nested */ } // **/ // /* @vertex
alias Colour = vec4<f32>;
const SLOT = 1; const_assert SLOT < 2;
override gain: f32; @id(7) override shift = 0u; override unused = 1.0;
struct In { @location(0) place: vec2f, @builtin(instance_index) instance: u32 };
struct Out {
  @location(0) colour: Colour,
  @invariant @builtin(position) position: vec4f,
  @location(1) @interpolate(flat, either) numbers: vec2<u32>,
  @location(SLOT + 1) @interpolate(flat, either) signed: i32,
  @location(3) größe: vec3f,
  @location(4) raw: f32,
}
@group(3) @binding(SLOT + 1) var<uniform> table: array<vec4f, SLOT + 1>;
@binding(0) @group(2) var heights: texture_2d<f32>;
@group(2) @binding(1) var colours: texture_2d<f32>;
@group(2) @binding(2) var blend: sampler;
@group(1) @binding(0) var<uniform> tint: vec4f;
var<private> corners = array<f32, 2>(1, 2);
@vertex fn other() -> @builtin(position) vec4f { return tint; }
@vertex
fn main(in: In, @location(SLOT) offset: i32, @location(2) raw: f32, @builtin(vertex_index) carried: u32,) -> Out {
  let tint = textureLoad(heights, vec2u(carried, 0u), 0).x;
  var i = 0u; loop { continuing { i++; break if i > 1u; } }
  return Out(textureSampleLevel(colours, blend, vec2f(0.5), 0), vec4f(gain * in.place, tint, f32(i)), vec2(carried, in.instance) + shift, offset, table[carried].xyz, raw);
}
@fragment fn paint(out: Out) -> @location(0) Colour { return tint * dpdx(out.colour); }`;

function awkward(device) {
  const texture = (format, data) => {
    const made = device.createTexture({
      size: [2, 1],
      format,
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
    });
    device.queue.writeTexture({ texture: made }, data, {}, [2, 1]);
    return made;
  };
  return {
    code: AWKWARD,
    entryPoint: 'main',
    constants: { gain: 2, 7: 10, unused: 3 },
    buffers: [
      buffer(Uint8Array.of(0, 255, 9, 9, 255, 0), 'unorm8x2', 4),
      buffer(upload(device, Int32Array.of(-5, 6), GPUBufferUsage.VERTEX), 'sint32', 4, 1, 'instance'),
      buffer(Float32Array.of(-0, 1e30), 'float32', 4, 2),
    ],
    bindings: {
      table: Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8),
      heights: texture('r32float', Float32Array.of(0.25, -7)).createView(),
      colours: texture('rgba8unorm', Uint8Array.of(255, 0, 0, 255, 255, 0, 0, 255)),
      blend: device.createSampler({ magFilter: 'linear' }),
    },
    count: 2,
    instanceCount: 2,
  };
}

test('capture returns every output of an awkward shader, in compatibility mode too', async ({
  device: own,
}) => {
  for (const device of [own, await newDevice({ featureLevel: 'compatibility' })]) {
    const twice = (...values) => Float32Array.of(...values, ...values);
    expect(await capture(device, awkward(device))).to.eql({
      clip: twice(0, 2, 0.25, 2, 2, 0, -7, 2),
      outputs: {
        colour: twice(1, 0, 0, 1, 1, 0, 0, 1),
        numbers: Uint32Array.of(10, 10, 11, 10, 10, 11, 11, 11),
        signed: Int32Array.of(-5, -5, 6, 6),
        größe: twice(1, 2, 3, 5, 6, 7),
        raw: twice(-0, 1e30),
      },
    });
    expect((await capture(device, { ...awkward(device), count: 0 })).clip.length).to.equal(0);
    if (device !== own) device.destroy();
  }
});

test("capture's errors have the user's names and line numbers", async ({ device }) => {
  const good = awkward(device);
  const [place, offset, raw] = good.buffers;
  for (const [change, message] of [
    [{ code: AWKWARD.replace('var i = 0u;', 'var i = ;') }, /line 25|:25:/],
    [{ code: 'fn f() {}' }, /no @vertex/],
    [{ entryPoint: undefined }, /'other', 'main'/],
    [{ bindings: { ...good.bindings, heights: undefined } }, /bindings.heights/],
    [{ bindings: { ...good.bindings, table: [1, 2] } }, /bindings.table is \[1, 2\]. Pass 8 numbers/],
    [{ bindings: { ...good.bindings, blend: new Float32Array(4) } }, /bindings.blend/],
    [{ constants: {} }, /constants.gain/],
    [{ constants: { gain: 1, gian: 1 } }, /gian/],
    [{ buffers: [place, null, raw] }, /offset at @location\(1\)/],
    [{ buffers: [place, buffer(offset.data, 'float32', 4, 1), raw] }, /offset .* as i32.*'float32'/],
    [{ count: 3 }, /buffers\[0\].data holds 6 bytes, and 3 vertices take 10/],
    [
      { code: withMatrices('p * x'), constants: {}, bindings: { camera: new Float32Array(32) } },
      /camera holds 128 bytes.* 192/,
    ],
  ])
    await expectFailure(() => capture(device, { ...good, ...change }), 'invalid-argument', message);
  await expectFailure(
    () => capture(device, { ...good, buffers: [], entryPoint: 'other', count: 2 ** 25 }),
    'limit-exceeded',
  );
});

test('capture binds a storage buffer, or says that the device has none for a vertex stage', async ({
  device,
}) => {
  const code = `@group(0) @binding(0) var<storage> places: array<vec4f>;
    @vertex fn main(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return places[arrayLength(&places) - 1u - i]; }`;
  const run = () =>
    capture(device, { code, bindings: { places: Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8) }, count: 2 });
  if (device.limits.maxStorageBuffersInVertexStage === 0)
    await expectFailure(run, 'invalid-argument', /bindings.places/);
  else expect([...(await run()).clip]).to.eql([5, 6, 7, 8, 1, 2, 3, 4]);
});

test('capture numbers ten million vertices as a draw does', async ({ device }) => {
  const [count, instanceCount] = [1_428_573, 7];
  const code = `@vertex fn main(@builtin(vertex_index) v: u32, @builtin(instance_index) i: u32, @location(0) own: f32)
    -> @builtin(position) vec4f { return vec4f(f32(v), f32(i), own, 1); }`;
  const buffers = [buffer(Float32Array.of(0, 2, 4, 6, 8, 10, 12), 'float32', 4, 0, 'instance')];
  const { clip } = await capture(device, { code, buffers, count, instanceCount });
  const wanted = (n) => [n % count, Math.floor(n / count), 2 * Math.floor(n / count), 1];
  let n = 0;
  while (n < count * instanceCount && wanted(n).every((value, k) => clip[4 * n + k] === value)) n++;
  expect([n, clip.length / 4]).to.eql([count * instanceCount, count * instanceCount]);
});

test('verify with separate matrices takes every grouping anywhere, and catches a twentieth of a pixel', async ({
  device,
}) => {
  const [geometry, next] = [cloud(500, 1, 1), random(5)];
  const separate = { matrices: 'separate' };
  let hints = 0;
  for (const expression of [
    'p * v * m * x',
    'p * (v * (m * x))',
    'p * (v * m) * x',
    '(p * v) * (m * x)',
    'p * (v * m * x)',
  ]) {
    for (const distance of [0, 10, 1e3, 1e5]) {
      const at = [0, 1, 2].map(() => distance * next(-1, 1));
      const view = camera({
        model: multiply(translation(at), rotation([1, 2, 3], 1)),
        orientation: lookAt([at[0] + 1, at[1] + 2, at[2] + 4], at, [0, 1, 0]),
      });
      const bindings = { camera: Float32Array.of(...view.projection, ...view.orientation, ...view.model) };
      const { clip } = await capture(device, {
        code: withMatrices(expression),
        ...positionsOf(geometry),
        bindings,
      });
      expect(verify(geometry, view, { clip }, separate).mismatches).to.eql([]);
      const { mismatches } = verify(geometry, view, { clip });
      hints +=
        mismatches.length > 0 && mismatches.every(({ reason }) => reason.includes("matrices: 'separate'"));
      if (distance > 0) continue;
      clip[0] += (0.05 / 960) * clip[3];
      expect(verify(geometry, view, { clip }, separate).mismatches.map(({ vertex }) => vertex)).to.eql([0]);
      expect(verify(geometry, view, { clip }).mismatches[0].reason).not.to.include('separate');
    }
  }
  expect(hints).to.be.above(9);
  await expectFailure(
    () => verify(geometry, camera(), { clip: [] }, { matrices: 'three' }),
    'invalid-argument',
  );
});

test('what a vertex shader moves can be culled and picked, with no readback between', async ({
  device,
  engine,
}) => {
  const [geometry, view] = [cloud(3000), camera()];
  const code = `@group(0) @binding(0) var<uniform> matrix: mat4x4f; @group(0) @binding(1) var<uniform> wind: vec4f;
    @vertex fn main(@location(0) p: vec3f) -> @builtin(position) vec4f { return matrix * (vec4f(p, 1) + p.y * wind); }`;
  const wind = upload(device, new Float32Array(4), GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST);
  const captured = await prepareCapture(device, {
    code,
    ...positionsOf(geometry),
    bindings: { matrix: Float32Array.from(composite(view)), wind },
  });
  const job = await engine.prepare(
    { positions: { data: captured.buffers.clip, format: 'float32x4' } },
    { outputs: ['visible', 'picked'] },
  );
  const cursor = { x: 900, y: 500, radius: 100 };
  for (const strength of [0, 2]) {
    device.queue.writeBuffer(wind, 0, Float32Array.of(strength));
    submit(device, (encoder) => {
      captured.encode(encoder);
      job.encode(encoder, flat({ viewport: view.viewport, cursor }));
    });
    const shear = [1, 0, 0, 0, strength, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
    const result = await job.read();
    expect(result.picked).not.to.equal(null);
    expectVerified({ ...geometry, instances: Float32Array.from(shear) }, { ...view, cursor }, result);
  }
  captured.destroy();
  job.destroy();
  await expectFailure(() => captured.read(), 'destroyed');
});

test('captures leave nothing more on their device than the first did', async ({ device }) => {
  const options = { code: '@vertex fn main() -> @builtin(position) vec4f { return vec4f(1); }', count: 1 };
  await capture(device, options);
  const handlers = spy(device.lost, 'then');
  expect([...(await capture(device, options)).clip]).to.eql([1, 1, 1, 1]);
  delete device.lost.then;
  expect(handlers).to.eql([]);
});

test('the exported WGSL verifies beside names of its own kind', async ({ device }) => {
  const code = `struct Lens { x: f32 } struct View { x: f32 } const INVALID = 3; fn divide() {} fn transform() {}
    struct Out { @builtin(position) clip: vec4f, @location(0) @interpolate(flat, either) codes: u32, @location(1) ndc: vec4f, @location(2) window: vec4f }
    @group(0) @binding(0) var<uniform> view: ClipspaceView;
    @vertex fn main(@location(0) position: vec4f) -> Out {
      let v: ClipspaceVertex = clipspaceProject(view, position);
      return Out(v.clip, v.code, v.ndc, v.window);
    } ${wgsl}`;
  const geometry = cloud(2000);
  geometry.positions.data[4] = Infinity;
  for (let seed = 0; seed < 6; seed++) {
    const view = randomView(seed, 1, [0, 3, 8][seed % 3]);
    const { clip, outputs } = await capture(device, {
      code,
      ...positionsOf(geometry),
      bindings: { view: packView(view) },
    });
    expectVerified(geometry, view, { clip, ...outputs });
  }
  expect(wgsl.match(/^(?!(fn|struct|const|alias) clipspace)[a-z@].*/gim)).to.equal(null);
});
