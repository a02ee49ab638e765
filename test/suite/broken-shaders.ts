// `verify` against shaders that share no code with the library: right ones in other forms, and wrong ones.
import { expect } from 'chai';
import { composite, verify } from 'clipspace';
import { createDispatcher, inPass, createPipeline } from '../../bench/gpu.ts';
import { camera, cloud } from '../support/scenes.ts';
import { download, submit, test, upload } from './harness.ts';

const SHADER = `
@group(0) @binding(0) var<storage> m: mat4x4f;
@group(0) @binding(1) var<storage> xyz: array<f32>;
@group(0) @binding(2) var<storage, read_write> window: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> codes: array<u32>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  let p = vec4f(xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2], 1);
  let c = m * p;
  let n = c.xyz / c.w;
  var w = vec4f((n.x + 1) * 960, (1 - n.y) * 540, n.z, 1 / c.w);
  if c.w <= 0 { w = vec4f(); }
  window[i] = w;
  codes[i] = u32(c.x < -c.w) + 2 * u32(c.x > c.w) + 4 * u32(c.y < -c.w) + 8 * u32(c.y > c.w) + 16 * u32(c.z < 0) + 32 * u32(c.z > c.w) + 64 * u32(c.w <= 0);
}`;

async function verdictOn(device, [from, to]) {
  expect(SHADER).to.include(from);
  const geometry = cloud(6400, 1, 12);
  geometry.positions.data.set([1, 1, 1], 3 * 777);
  const buffers = [
    Float32Array.from(composite(camera())),
    geometry.positions.data,
    new Float32Array(4 * 6400),
    new Uint32Array(6400),
  ].map((array) => upload(device, array));
  const dispatch = createDispatcher(device, createPipeline(device, SHADER.replace(from, to)), buffers, 100);
  submit(device, (encoder) => inPass(encoder, dispatch));
  return verify(geometry, camera(), {
    window: await download(device, buffers[2], Float32Array),
    codes: await download(device, buffers[3]),
  });
}

test("verify accepts a user's shader however it orders its arithmetic", async ({ device }) => {
  const forms = [
    ['m * p', 'm * p'],
    ['m * p', 'fma(m[0], p.xxxx, fma(m[1], p.yyyy, fma(m[2], p.zzzz, m[3])))'],
    ['c.xyz / c.w', 'c.xyz * (1 / c.w)'],
    ['(n.x + 1) * 960, (1 - n.y) * 540', '(n.x * 0.5 + 0.5) * 1920, 1080 - (n.y * 0.5 + 0.5) * 1080'],
  ];
  for (const form of forms) expect((await verdictOn(device, form)).mismatches, form[1]).to.eql([]);
});

const FAULTS = {
  'one vertex moved by 0.05 px': ['window[i] = w;', 'window[i] = w + vec4f(f32(i == 777) * 0.05, 0, 0, 0);'],
  'one depth off by 1e-4': ['window[i] = w;', 'window[i] = w + vec4f(0, 0, f32(i == 777) * 1e-4, 0);'],
  'one NaN': ['window[i] = w;', 'if i == 777 { w.y = bitcast<f32>(0x7fc00000u | i); } window[i] = w;'],
  'one wrong code': ['codes[i] = ', 'codes[i] = u32(i == 777) + '],
  'a buffer that is never written': ['window[i] = w;', 'if i > 9999 { window[i] = w; }'],
  'a y that is not flipped': ['1 - n.y', '1 + n.y'],
  'a transposed matrix': ['m * p', 'p * m'],
  "OpenGL's near plane": ['c.z < 0', 'c.z < -c.w'],
  'a divide behind the eye': ['if c.w <= 0 { w = vec4f(); }', ''],
  'half-precision positions': ['m * p', 'm * vec4f(unpack2x16float(pack2x16float(p.xy)), p.zw)'],
};

for (const [fault, edit] of Object.entries(FAULTS)) {
  test(`verify catches a shader with ${fault}`, async ({ device }) => {
    const { ok, worst, mismatches } = await verdictOn(device, edit);
    expect([ok, worst > 1]).to.eql([false, true]);
    if (fault.startsWith('one')) expect(mismatches.map(({ vertex }) => vertex)).to.eql([777]);
  });
}
