// What the captures on one device share, and what they must not.
import { expect } from 'chai';
import { capture, prepareCapture } from 'clipspace/capture';
import { expectFailure, newDevice, spy, submit, test, upload } from './harness.ts';

const COMPILERS = [
  'createShaderModule',
  'createRenderPipeline',
  'createRenderPipelineAsync',
  'createComputePipeline',
  'createComputePipelineAsync',
];

/** Runs `work`, and counts the modules and the pipelines that it creates. */
async function countCompiled(device, work) {
  const calls = COMPILERS.map((method) => spy(device, method));
  try {
    await work();
  } finally {
    for (const method of COMPILERS) delete device[method];
  }
  return calls.flat().length;
}

const floats = (data, change = {}) => ({
  layout: { arrayStride: 4, attributes: [{ format: 'float32', offset: 0, shaderLocation: 0 }], ...change },
  data,
});
const clipOf = async (device, options) => [...(await capture(device, { count: 1, ...options })).clip];

function texture(device, format, data) {
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const made = device.createTexture({ size: [2, 1], format, usage });
  device.queue.writeTexture({ texture: made }, data, {}, [2, 1]);
  return made;
}

test('a hundred draws of one pipeline compile as much as one, and each has its own range', async ({
  device,
}) => {
  const codeOf = (name) => `const SLOT = 0; @group(0) @binding(0) var<uniform> id: f32;
    @vertex fn ${name}(@builtin(vertex_index) v: u32, @builtin(instance_index) i: u32, @location(SLOT) a: f32)
      -> @builtin(position) vec4f { return vec4f(f32(v), f32(i), a, id); }`;
  const prepared = async (device, options) => {
    const job = await prepareCapture(device, options);
    submit(device, job.encode);
    return job.read().finally(job.destroy);
  };
  async function draw(code, n) {
    const range = {
      count: 1 + (n % 7),
      instanceCount: 1 + (n % 3),
      firstVertex: n % 5,
      firstInstance: n % 11,
    };
    const data = Float32Array.from({ length: 12 }, (_, v) => 100 * n + v);
    const options = { code, ...range, buffers: [floats(data)], bindings: { id: n } };
    const { clip } = await (n % 2 ? prepared : capture)(device, options);
    const wanted = [];
    for (let i = range.firstInstance; i < range.firstInstance + range.instanceCount; i++)
      for (let v = range.firstVertex; v < range.firstVertex + range.count; v++)
        wanted.push(v, i, 100 * n + v, n);
    expect([...clip]).to.eql(wanted);
  }

  const forOne = await countCompiled(device, () => draw(codeOf('alone'), 0));
  const atOnce = () => Promise.all(Array.from({ length: 100 }, (_, n) => draw(codeOf('many'), n)));
  expect(forOne).to.be.above(0);
  expect(await countCompiled(device, atOnce)).to.equal(forOne);
  expect(await countCompiled(device, () => draw(codeOf('alone'), 101))).to.equal(0);
});

test('captures share no pipeline across constants, layouts, entry points or devices', async ({ device }) => {
  const code = `override k: f32 = 1;
    @vertex fn main(@location(0) a: f32) -> @builtin(position) vec4f { return vec4f(k * a); }
    @vertex fn other(@location(0) a: f32) -> @builtin(position) vec4f { return vec4f(k - a); }`;
  const data = Float32Array.of(2, 3, 5, 7);
  const attributes = (format, offset) => ({ attributes: [{ format, offset, shaderLocation: 0 }] });
  const second = async (device, change) =>
    (await clipOf(device, { code, entryPoint: 'main', count: 2, buffers: [floats(data)], ...change }))[4];
  const other = await newDevice();
  const results = await Promise.all([
    second(device, {}),
    second(other, {}),
    second(device, { constants: { k: 10 } }),
    second(device, { entryPoint: 'other' }),
    second(device, { buffers: [floats(data, { arrayStride: 8 })] }),
    second(device, { buffers: [floats(data, { stepMode: 'instance' })] }),
    second(device, { buffers: [floats(data, { arrayStride: 8, ...attributes('float32', 4) })] }),
    second(device, { buffers: [floats(Uint8Array.of(0, 0, 0, 0, 255, 0, 0, 0), attributes('unorm8x4', 0))] }),
  ]);
  other.destroy();
  expect(results).to.eql([3, 3, 30, -2, 5, 2, 7, 1]);
});

test('textures and samplers share a pipeline where one layout takes them all, and only there', async ({
  device,
}) => {
  const codeOf = (
    read,
  ) => `@group(0) @binding(0) var s: sampler; @group(0) @binding(1) var t: texture_2d<f32>;
    @vertex fn main() -> @builtin(position) vec4f { return ${read}; }`;
  const [sampled, loaded] = [
    codeOf('textureSampleLevel(t, s, vec2f(0.625), 0)'),
    codeOf('textureLoad(t, vec2(1, 0), 0)'),
  ];
  const filterable = texture(device, 'r8unorm', Uint8Array.of(0, 255));
  const unfilterable = texture(device, 'r32float', Float32Array.of(3, 4));
  const nearest = device.createSampler();
  const linear = device.createSampler({ magFilter: 'linear', minFilter: 'linear' });
  const red = async (code, t, s) => (await clipOf(device, { code, bindings: { t, s } }))[0];

  expect(await red(sampled, filterable, nearest)).to.equal(1);
  expect(await red(loaded, filterable)).to.equal(1);
  const compiled = await countCompiled(device, async () => {
    expect(await red(sampled, filterable, linear)).to.be.closeTo(0.75, 0.01);
    expect(await red(loaded, unfilterable)).to.equal(4);
  });
  expect(compiled).to.equal(0);
  expect(await red(sampled, unfilterable, nearest)).to.equal(4);
});

test('a draw that fails leaves nothing behind, and takes no other with it', async ({ device }) => {
  const code = `@group(0) @binding(0) var<uniform> x: f32;
    @vertex fn failing(@location(0) a: f32) -> @builtin(position) vec4f { return vec4f(a + x); }`;
  const good = { code, buffers: [floats(Float32Array.of(2))], bindings: { x: 1 } };
  const destroyed = upload(device, Float32Array.of(2), GPUBufferUsage.VERTEX);
  destroyed.destroy();
  const unbound = () =>
    expectFailure(() => clipOf(device, { ...good, bindings: {} }), 'invalid-argument', /bindings.x/);
  const [failed, clip] = await Promise.all([
    clipOf(device, { ...good, buffers: [floats(destroyed)] }).catch((error) => error),
    clipOf(device, good),
    unbound(),
  ]);
  expect(failed).to.be.instanceOf(Error);
  expect(clip).to.eql([3, 3, 3, 3]);
  expect(await countCompiled(device, unbound)).to.be.above(0);
});

test('a shader with no room for the instance index is captured one instance at a time', async () => {
  const device = await newDevice({ featureLevel: 'compatibility' });
  const attributes = Array.from({ length: 15 }, (_, i) => ({
    format: 'float32',
    offset: 4 * i,
    shaderLocation: i,
  }));
  const code = `@vertex fn main(${attributes.map((_, i) => `@location(${i}) a${i}: f32`)})
    -> @builtin(position) vec4f { return vec4f(a14); }`;
  const data = Float32Array.from({ length: 45 }, (_, i) => i);
  const buffers = [{ layout: { arrayStride: 60, attributes }, data }];
  const clip = await clipOf(device, { code, buffers, count: 2, firstVertex: 1, firstInstance: 9 });
  device.destroy();
  expect(clip).to.eql([29, 29, 29, 29, 44, 44, 44, 44]);
});
