// A capture takes what WebGPU takes, and refuses the rest in the device's own words.
import { expect } from 'chai';
import { capture, record } from 'clipspace/capture';
import { expectClose, expectFailure, newDevice, submit, test, upload } from './harness.ts';

const attribute = (shaderLocation, format = 'float32', offset = 0) => ({ format, offset, shaderLocation });
const returning = (value, declarations = '', parameters = '') =>
  `${declarations} @vertex fn main(${parameters}) -> @builtin(position) vec4f { return ${value}; }`;
const clipOf = async (device, code, options = {}) => [
  ...(await capture(device, { code, count: 1, ...options })).clip,
];

/** Asks WebGPU itself whether it has a vertex format. */
function takesFormat(device, code, layout) {
  const module = device.createShaderModule({ code });
  const depthStencil = { format: 'depth16unorm', depthWriteEnabled: false, depthCompare: 'always' };
  const descriptor = { layout: 'auto', vertex: { module, buffers: [layout] }, depthStencil };
  return (async () => Boolean(await device.createRenderPipelineAsync(descriptor)))().catch(() => false);
}

test('a packed vertex format is captured wherever the device takes it', async ({ device }) => {
  const code = returning('a', '', '@location(0) a: vec4f');
  for (const [format, word, wanted] of [
    ['unorm10-10-10-2', 1023 | (341 << 20) | (3 << 30), [1, 0, 1 / 3, 1]],
    ['snorm10-10-10-2', 511 | (513 << 10) | (1 << 30), [1, -1, 0, 1]],
    ['unorm8x4-bgra', 0xff0033ff, [0, 0.2, 1, 1]],
  ]) {
    const layout = { arrayStride: 4, attributes: [attribute(0, format)] };
    const run = (count) => clipOf(device, code, { buffers: [{ layout, data: Uint32Array.of(word) }], count });
    await expectFailure(() => run(2), 'invalid-argument', /holds 4 bytes, and 2 vertices take 8/);
    if (await takesFormat(device, code, layout)) expectClose(await run(1), wanted, 1e-6);
    else await expectFailure(() => run(1), 'invalid-argument', /WebGPU refused/);
  }
});

test('a vertex buffer needs only the bytes that the shader reads, and any iterable is a list', async ({
  device,
}) => {
  const code = returning(
    'vec4f(a, b, f32(on), 1)',
    'override on: bool;',
    '@location(0) a: f32, @location(1) b: f32',
  );
  const buffers = [
    { layout: { arrayStride: 16, attributes: [attribute(5, 'float32x4')] }, data: new Float32Array(1) },
    null,
    {
      layout: { arrayStride: 0, attributes: [] },
      data: upload(device, new Float32Array(1), GPUBufferUsage.VERTEX),
    },
    {
      layout: { arrayStride: 8, attributes: [attribute(0), attribute(6, 'float32', 4)].values() },
      data: Float32Array.of(1, 0, 2),
    },
    undefined,
    {
      layout: { arrayStride: 0, attributes: new Set([attribute(1, 'float32', 4)]) },
      data: Float32Array.of(0, 7),
    },
  ];
  const clip = await clipOf(device, code, { buffers: buffers.values(), constants: { on: true }, count: 2 });
  expect(clip).to.eql([1, 7, 1, 1, 2, 7, 1, 1]);
});

test('a layout that is wrong is named', async ({ device }) => {
  const code = returning('vec4f(a)', '', '@location(0) a: f32');
  for (const [change, message] of [
    [{ attributes: 3 }, /buffers\[1\].layout.attributes is 3/],
    [{ attributes: [null] }, /attributes\[0\] is null/],
    [{ attributes: [attribute(0, 'float')] }, /attributes\[0\].format is 'float'/],
    [{ attributes: [attribute(0, 'float32', -4)] }, /attributes\[0\].offset is -4/],
    [{ arrayStride: undefined }, /arrayStride is undefined/],
    [{ stepMode: 'face' }, /stepMode is 'face'/],
  ]) {
    const layout = { arrayStride: 4, attributes: [attribute(0)], ...change };
    const buffers = [null, { layout, data: new Float32Array(1) }];
    await expectFailure(() => clipOf(device, code, { buffers }), 'invalid-argument', message);
  }
});

test("a local's name does not bind another stage's resource", async ({ device }) => {
  const names = ['position', 'a', 'b', 'c', 'x'];
  const code = `${names.map((name, i) => `@group(0) @binding(${i}) var<storage, read_write> ${name}: u32;`).join('')}
    @group(1) @binding(0) var<uniform> scale: f32;
    @compute @workgroup_size(1) fn work() { position = a + b + c + x; }
    fn twice(a: f32) -> f32 { return 2 * a; }
    @vertex fn main() -> @builtin(position) vec4f {
      var b = vec2f();
      for (var c = 1; c < 3; c++) { b.x += f32(c); }
      let scale = scale + 1;
      return vec4f(twice(b.x) * scale);
    }`;
  // A vertex stage could bind none of these.
  const bindings = Object.fromEntries(names.map((name) => [name, device.createSampler()]));
  expect(await clipOf(device, code, { bindings: { ...bindings, scale: 4 } })).to.eql([30, 30, 30, 30]);
});

test("a module may declare any name for itself, even one that a capture's own code uses", async ({
  device,
}) => {
  const code = `alias vec4 = vec4f; alias f32 = i32; struct vec2 { u32: f32, clipspace_result: f32 }
    const array = 2; override u32: f32; const storage = 1; const read_write = 0;
    @group(0) @binding(0) var<uniform> clipspace_range: vec2;
    struct clipspace_Carried { @builtin(position) vec4: vec4, @location(array) @interpolate(flat, either) f32: f32 }
    @vertex fn bitcast(@location(storage + read_write) carried: f32) -> clipspace_Carried {
      return clipspace_Carried(vec4(vec4i(carried, u32, clipspace_range.u32, array)), clipspace_range.clipspace_result);
    }`;
  const captured = await capture(device, {
    code,
    count: 1,
    constants: { u32: 6 },
    buffers: [{ layout: { arrayStride: 4, attributes: [attribute(1, 'sint32')] }, data: Int32Array.of(5) }],
    bindings: { clipspace_range: { u32: 7, clipspace_result: -8 } },
  });
  expect(captured).to.eql({ clip: Float32Array.of(5, 6, 7, 2), outputs: { f32: Int32Array.of(-8) } });
  expect(await clipOf(device, returning('uniform', 'const uniform = vec4f(3);'))).to.eql([3, 3, 3, 3]);
});

test('a constant expression has the value that the compiler gives it, or is refused by name', async ({
  device,
}) => {
  const codeOf = (length, size = 16) =>
    returning(
      'it.list[2] + it.last',
      `const SEVEN = 7.0; const x = 1; struct It { list: array<vec4f, ${length}>, @size(${size}) gap: f32, @align(16) last: vec4f }
      @group(0) @binding(0) var<uniform> it: It;`,
    );
  const bindings = { it: { list: [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4], gap: 0, last: [10, 10, 10, 10] } };
  for (const code of [
    codeOf('array(1, 3)[1]'),
    codeOf('vec2(2, 0).x + x'),
    codeOf('u32(SEVEN / 2)', '((((((32))))))'),
  ])
    expect(await clipOf(device, code, { bindings })).to.eql([11, 12, 13, 14]);
  // WGSL rounds a half to the even number, and wgsl_reflect rounds it up.
  const rounded = () => clipOf(device, codeOf(3, '16 * i32(round(2.5f))'), { bindings });
  await expectFailure(rounded, 'invalid-argument', /cannot work out the value of 16 \* i32\(round/);
});

const AT_LINE_3 = /The code has an error.*(line 3|:3:)/s;
const INVALID = [
  returning('vec4f(a)', '\n\nalias A = A;', '@location(0) a: A'),
  returning('vec4f(1)', '\n\nstruct S { s: S }', 's: S'),
  returning('vec4f(a)', '\n\nconst M = N; const N = M;', '@location(N) a: f32'),
  returning('it[0]', '\n\n@group(0) @binding(0) var<uniform> it: array<vec4f], 2>;'),
];

test("code that does not compile gets the device's own message, with its line", async ({ device }) => {
  await Promise.all(
    INVALID.map((code) => expectFailure(() => clipOf(device, code), 'invalid-argument', AT_LINE_3)),
  );
});

test('a recorded draw whose code does not compile is captured as that error', async () => {
  const device = await newDevice();
  const recorder = record(device);
  const target = device.createTexture({
    size: [1, 1],
    format: 'depth16unorm',
    usage: GPUTextureUsage.RENDER_ATTACHMENT,
  });
  const depthStencil = { format: 'depth16unorm', depthWriteEnabled: false, depthCompare: 'always' };
  const depthStencilAttachment = { view: target.createView(), depthLoadOp: 'load', depthStoreOp: 'store' };
  device.pushErrorScope('validation');
  const draws = await recorder.draws(() =>
    submit(device, (encoder) => {
      const pass = encoder.beginRenderPass({ colorAttachments: [], depthStencilAttachment });
      for (const code of INVALID) {
        const vertex = { module: device.createShaderModule({ code }), entryPoint: 'main' };
        pass.setPipeline(device.createRenderPipeline({ layout: 'auto', vertex, depthStencil }));
        pass.draw(1);
      }
      pass.end();
    }),
  );
  recorder.stop();
  expect(await device.popErrorScope()).not.to.equal(null);
  expect(draws).to.have.length(INVALID.length);
  await Promise.all(
    draws.map((draw) => expectFailure(() => capture(device, draw), 'invalid-argument', AT_LINE_3)),
  );
  device.destroy();
});

test('a lost device, which finds no fault in any code, is reported as lost', async () => {
  const device = await newDevice();
  device.destroy();
  const errors = await Promise.all(INVALID.map((code) => clipOf(device, code).catch((error) => error)));
  for (const { code, message } of errors)
    expect(`${code}: ${message}`).to.match(/^device-lost|The code has an error/);
});
