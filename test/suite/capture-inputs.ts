// What a capture is given: offsets, values, and WGSL in every valid spelling.
import { expect } from 'chai';
import { identity } from 'clipspace';
import { capture, prepareCapture } from 'clipspace/capture';
import { random } from '../support/scenes.ts';
import { expectFailure, newDevice, spy, submit, test, upload } from './harness.ts';

const layoutOf = (shaderLocation, stepMode = 'vertex') => ({
  arrayStride: 4,
  stepMode,
  attributes: [{ format: 'float32', offset: 0, shaderLocation }],
});
const returning = (value, declarations) =>
  `${declarations} @vertex fn main(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return ${value}; }`;
const clipOf = async (device, code, bindings, count = 1) => [
  ...(await capture(device, { code, bindings, count })).clip,
];

test('a capture starts at firstVertex, firstInstance and the offset of each buffer', async ({ device }) => {
  const code = `@vertex fn main(@builtin(vertex_index) v: u32, @builtin(instance_index) i: u32, @location(0) a: f32, @location(1) b: f32)
    -> @builtin(position) vec4f { return vec4f(f32(v), f32(i), a, b); }`;
  const data = Float32Array.from({ length: 8 }, (_, i) => 10 * i);
  const buffers = [
    { layout: layoutOf(0), data, offset: 12 },
    { layout: layoutOf(1, 'instance'), data: upload(device, data, GPUBufferUsage.VERTEX), offset: 4 },
  ];
  const options = { code, buffers, count: 2, instanceCount: 2, firstVertex: 3, firstInstance: 5 };
  const wanted = [3, 5, 60, 60, 4, 5, 70, 60, 3, 6, 60, 70, 4, 6, 70, 70];
  expect([...(await capture(device, options)).clip]).to.eql(wanted);
  expect([...(await capture(device, { ...options, instanceCount: 1 })).clip]).to.eql(wanted.slice(0, 8));
  for (const [change, message] of [
    [{ firstVertex: 4 }, /buffers\[0\].data holds 20 bytes after its offset, and 6 vertices take 24/],
    [{ firstInstance: 6 }, /buffers\[1\].* 8 instances/],
    [{ firstVertex: -1 }, /firstVertex is -1/],
    [{ buffers: [{ ...buffers[0], offset: 2 }, buffers[1]] }, /buffers\[0\].offset is 2/],
  ])
    await expectFailure(() => capture(device, { ...options, ...change }), 'invalid-argument', message);
});

test('each chunk of a capture has a render pass of its own', async ({ device }) => {
  const job = await prepareCapture(device, {
    code: returning('vec4f(f32(i))', ''),
    count: 2 ** 20 + 1,
    firstVertex: 7,
  });
  submit(device, (encoder) => {
    const passes = spy(encoder, 'beginRenderPass');
    job.encode(encoder);
    expect(passes).to.have.length(2);
  });
  const { clip } = await job.read();
  expect([clip[0], clip.at(-5), clip.at(-1)]).to.eql([7, 2 ** 20 + 6, 2 ** 20 + 7]);
  job.destroy();
});

test('our own matrix is a binding, and so is 0', async ({ device }) => {
  const code = returning(
    'm * vec4f(1, 2, 3, 1) + x',
    '@group(0) @binding(0) var<uniform> m: mat4x4f; @group(0) @binding(1) var<uniform> x: f32;',
  );
  expect(await clipOf(device, code, { m: identity(), x: 0 })).to.eql([1, 2, 3, 1]);
});

/** A random type that a uniform may have, a value of it, and the WGSL that reaches each of its numbers, in order. */
function randomType(next, structs, numbers, depth) {
  const choose = (list) => list[Math.floor(next(0, list.length))];
  const kind =
    depth === 0
      ? 'struct'
      : choose(['scalar', 'vector', 'matrix', ...(depth < 3 ? ['array', 'struct'] : [])]);
  const [scalar, rows, count] = [choose(['f32', 'i32', 'u32']), choose([2, 3, 4]), choose([2, 3, 4])];
  const repeat = (name, length, make, isFlat) => ({
    name,
    make: (path) => {
      const parts = Array.from({ length }, (_, i) => make(`${path}[${i}]`));
      return isFlat && parts.flat(9).every(Number.isFinite)
        ? choose([Array, Float64Array, Int32Array]).from(parts.flat(9))
        : parts;
    },
  });
  const number = (path) => numbers.push(path);
  if (kind === 'scalar') return { name: scalar, make: number };
  if (kind === 'vector')
    return repeat(choose([`vec${rows}<${scalar},>`, `vec${rows}${scalar[0]}`]), rows, number);
  if (kind === 'matrix')
    return repeat(
      choose([`mat${count}x${rows}<Real>`, `mat${count}x${rows}f`]),
      count,
      repeat('', rows, number).make,
      next(0, 1) < 0.7,
    );
  const members = Array.from({ length: count }, () => randomType(next, structs, numbers, depth + 1));
  const lines = members.map(
    ({ name }, i) =>
      `${i === 0 || /^S|^array/.test(name + members[i - 1].name) || /^S/.test(members[i - 1].name) ? '@align(16)' : choose(['', '', '@align(8 * TWO)'])} m${i}: ${name},`,
  );
  const struct = {
    name: `S${structs.push(`struct S${structs.length + 1} { ${lines.join(' ')} }`)}`,
    make: (path) => Object.fromEntries(members.map(({ make }, i) => [`m${i}`, make(`${path}.m${i}`)])),
  };
  if (kind === 'struct') return struct;
  const element = choose([
    struct,
    repeat('vec3<Real>', 3, number),
    repeat('mat2x3f', 2, repeat('', 3, number).make),
  ]);
  return repeat(
    `array<${element.name}, ${choose(['2', 'TWO', '1 << 1', '(TWO + 3) / 2'])}>`,
    2,
    element.make,
    next(0, 1) < 0.5,
  );
}

test("a value is laid out where the device's compiler looks for it, whatever its type", async ({
  device,
}) => {
  // naga's SPIR-V for some of these as uniforms loses the device.
  const space = device.limits.maxStorageBuffersInVertexStage === 0 ? 'uniform' : 'storage';
  await Promise.all(
    Array.from({ length: 12 }, async (_, seed) => {
      const [structs, numbers] = [[], []];
      const { name, make } = randomType(random(seed), structs, numbers, 0);
      const value = make('it');
      const code = returning(
        'vec4f(number(i))',
        `@group(0) @binding(0) var<${space}> it: ${name}; ${structs.reverse().join('\n')} alias Real = f32; const TWO = ONE + 1; const ONE = 1;
        fn number(i: u32) -> f32 { var all = array(${numbers.map((path) => `f32(${path})`)}); return all[i]; }`,
      );
      const clip = await clipOf(device, code, { it: value }, numbers.length);
      expect(
        clip.filter((_, i) => i % 4 === 0),
        code,
      ).to.eql(numbers.map((_, i) => i + 1));
    }),
  );
});

test('an array of no fixed length is as long as its value', async ({ device }) => {
  const code = returning(
    'vec4f(places[1].y, f32(arrayLength(&places)), tail.rest[4], f32(arrayLength(&tail.rest)))',
    `struct Tail { buffer: vec4f, rest: array<f32> }
    @group(0) @binding(0) var<storage> places: array<vec3f>; @group(0) @binding(1) var<storage> tail: Tail;`,
  );
  const bindings = { places: [1, 2, 3, 4, 5, 6], tail: { buffer: [0, 0, 0, 0], rest: [5, 6, 7, 8, 9] } };
  if (device.limits.maxStorageBuffersInVertexStage === 0)
    await expectFailure(() => clipOf(device, code, bindings), 'invalid-argument', /in a vertex stage/);
  else expect(await clipOf(device, code, bindings)).to.eql([5, 2, 9, 5]);
  await expectFailure(
    () => clipOf(device, code, { ...bindings, places: [1, 2] }),
    'invalid-argument',
    /places .* each of 3/,
  );
});

test('a member that is missing, unknown or wrong is named', async ({ device }) => {
  const code = returning(
    'vec4f(it.turn[0], f32(it.lights[1].id))',
    `struct Light { colour: vec3f, id: u32 } struct All { turn: mat3x3f, lights: array<Light, 2> }
    @group(0) @binding(0) var<uniform> it: All;`,
  );
  const [light, turn] = [{ colour: [0, 0, 0], id: 4 }, [1, 2, 3, 0, 0, 0, 0, 0, 0]];
  const second = (change) => ({ turn, lights: [light, { ...light, ...change }] });
  expect(await clipOf(device, code, { it: second({}) })).to.eql([1, 2, 3, 4]);
  for (const [it, message] of [
    [{ turn }, /bindings.it.lights is missing/],
    [second({ color: 1 }), /it.lights\[1\].color is not in .* colour, id/],
    [second({ id: -1 }), /it.lights\[1\].id is -1/],
    [second({ id: 0.5 }), /id is 0.5/],
    [second({ colour: [0, '1', 0] }), /colour\[1\] is '1'/],
    [{ ...second({}), turn: new Float32Array(12) }, /it.turn is Float32Array\(12\). Pass 9 numbers/],
    [{ turn, lights: [light] }, /it.lights .* 2 elements/],
    [turn, /bindings.it .* an object with turn, lights/],
  ])
    await expectFailure(() => clipOf(device, code, { it }), 'invalid-argument', message);
});

test('aliases come in any order, and lists may end in a comma', async ({ device }) => {
  const code = `struct Out { @builtin(position,) p: vec4<f32,>, @location(1 - 1,) q: V, } alias V = vec3<R>; alias R = f32;
    @vertex fn main(@location(0) x: R, @builtin(vertex_index,) i: u32,) -> Out { return Out(vec4f(x), V(f32(i), 2, 3)); }`;
  const buffers = [{ layout: layoutOf(0), data: Float32Array.of(5) }];
  expect(await capture(device, { code, buffers, count: 1 })).to.eql({
    clip: Float32Array.of(5, 5, 5, 5),
    outputs: { q: Float32Array.of(0, 2, 3) },
  });
});

test('clip distances and immediates are captured where the device has them, and refused for that reason elsewhere', async () => {
  const { features } = await navigator.gpu.requestAdapter();
  const device = await newDevice(
    {},
    { requiredFeatures: ['clip-distances'].filter((name) => features.has(name)) },
  );
  const code = `enable clip_distances; const N = 2;
    struct Out { @builtin(position) p: vec4f, @builtin(clip_distances) d: array<f32, N + 1> }
    @vertex fn main() -> Out { return Out(vec4f(1), array(-1, 2, 3)); }`;
  const distances = () => capture(device, { code, count: 1 });
  if (features.has('clip-distances')) expect([...(await distances()).outputs.d]).to.eql([-1, 2, 3]);
  else await expectFailure(distances, 'invalid-argument', /clip.distances/i);

  const immediates = () =>
    clipOf(device, returning('vec4f(it.b, it.a)', 'struct It { a: f32, b: vec3f } var<immediate> it: It;'), {
      it: { a: 4, b: [1, 2, 3] },
    });
  if (navigator.gpu.wgslLanguageFeatures?.has('immediate_address_space'))
    expect(await immediates()).to.eql([1, 2, 3, 4]);
  else await expectFailure(immediates, 'invalid-argument', /immediate/i);
  device.destroy();
});

test('16 attributes are captured, or refused because compatibility mode counts the vertex index as one', async () => {
  const device = await newDevice({ featureLevel: 'compatibility' });
  const attributes = Array.from({ length: 16 }, (_, i) => ({
    format: 'float32',
    offset: 4 * i,
    shaderLocation: i,
  }));
  const taking = (length) =>
    capture(device, {
      code: `@vertex fn main(${Array.from({ length }, (_, i) => `@location(${i}) a${i}: f32`)}) -> @builtin(position) vec4f { return vec4f(a${length - 1}); }`,
      buffers: [{ layout: { arrayStride: 64, attributes }, data: Float32Array.from(attributes.keys()) }],
      count: 1,
    });
  expect((await taking(15)).clip[0]).to.equal(14);
  const outcome = await taking(16).then(
    ({ clip }) => `captured ${clip[0]}`,
    ({ code, message }) => `${code}: ${message}`,
  );
  expect(outcome).to.match(/^captured 15$|^limit-exceeded: main takes 16 attributes.*compatibility mode/);
  device.destroy();
});
