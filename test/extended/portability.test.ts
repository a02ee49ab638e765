import { expect, test } from 'vitest';
import { everyPipeline } from '../support/kernels.ts';
import { faultsOf, repackedBuffers, repeatedLargeCalls, workgroupFaults } from '../support/portability.ts';

const pipelines = everyPipeline();
const shaders = Object.values(
  import.meta.glob('../../shaders/kernels/*.wgsl', { eager: true, import: 'default' }),
);
const entries = shaders.flatMap(({ name, entries }) => Object.keys(entries).map((entry) => [entry, name]));

// The list comes from the files, so a new kernel fails here until a plan reaches it.
test.each(entries)(
  '%s of %s.wgsl translates to sound MSL, HLSL and GLSL ES with all its overrides',
  (entry, file) => {
    const own = pipelines.filter((pipeline) => pipeline.entry === entry && pipeline.file === file);
    expect(own.length).toBeGreaterThan(0);
    expect([...new Set(own.flatMap(faultsOf))]).toEqual([]);
    expect(repackedBuffers(own[0].code)).toEqual([]);
    expect(workgroupFaults(own[0].code)).toEqual([]);
    expect(repeatedLargeCalls(own[0])).toEqual([]);
  },
);

const kernel = (body, constants = {}) => ({
  entry: 'main',
  constants,
  code: `override USED = 1u; override SPARE = false;
    struct Pair { n: u32, flag: bool }
    @group(0) @binding(0) var<storage, read_write> out: array<u32>;
    fn spare() -> bool { return SPARE; }
    @compute @workgroup_size(1) fn main() { let a = out[0] > USED; let b = out[1] > 2u; ${body} }`,
});

test('the checks find each fault, and pass its mended form', () => {
  const use = 'out[0] = p.n + u32(p.flag);';
  expect(faultsOf(kernel(`let p = Pair(out[2] & 1u, a & b); ${use}`))).toEqual([
    expect.stringMatching(/bool member of Pair/),
  ]);
  expect(faultsOf(kernel('let p = array(a | b, a); out[0] = u32(p[1]);'))).toEqual([
    expect.stringMatching(/bool member/),
  ]);
  expect(faultsOf(kernel(`let both = a & b; let p = Pair(out[2] & 1u, both); ${use}`, { USED: 2 }))).toEqual(
    [],
  );
  expect(faultsOf(kernel('', { USED: 2, SPARE: 1 }))).toEqual([expect.stringMatching(/given SPARE/)]);
  expect(faultsOf(kernel('var v = vec2u(); v[out[2]] = 1u; out[0] = v.x;'))).toEqual([
    expect.stringMatching(/dynamic index/),
  ]);
  expect(repackedBuffers('struct S { v: vec3f } @group(0) @binding(0) var<uniform> s: S;')).toEqual(['s']);
});

test('the checks find an atomic in workgroup memory, however deep it lies', () => {
  expect(workgroupFaults('var<workgroup> n: array<atomic<u32>, 2>;')).toEqual(['n holds an atomic']);
  expect(workgroupFaults('struct S { a: atomic<u32> } var<workgroup> n: S;')).toEqual(['n holds an atomic']);
  expect(workgroupFaults('@group(0) @binding(0) var<storage, read_write> n: atomic<u32>;')).toEqual([]);
});

test('the checks find a read of workgroup memory that no store and barrier come before', () => {
  const faults = (body) => workgroupFaults(`var<workgroup> slots: array<u32, 2>; fn f(i: u32) { ${body} }`);
  const fault = ['f counts on zeros in slots'];
  expect(faults('slots[i] |= 1u; workgroupBarrier(); let a = slots[0];')).toEqual(fault);
  expect(faults('slots[i] = slots[i] + 1u; workgroupBarrier();')).toEqual(fault);
  expect(faults('workgroupBarrier(); let a = slots[0] == 1u;')).toEqual(fault);
  expect(faults('slots[i] = 1u; let a = slots[0];')).toEqual(fault);
  expect(faults('slots[i] = 1u; workgroupBarrier(); let a = slots[0];')).toEqual([]);
});

test('the checks find a third inlined call over a struct of 256 bytes', () => {
  const calls = (vectors, body) =>
    repeatedLargeCalls({
      entry: 'main',
      code: `struct S { rows: array<vec4f, ${vectors}>, flag: bool }
        fn inner(s: S) {}
        fn twice(s: S) { inner(s); inner(s); }
        @compute @workgroup_size(1) fn main() { var s: S; ${body} }`,
    });
  expect(calls(15, 'twice(s); inner(s);')).toEqual(['inner']);
  expect(calls(15, 'twice(s);')).toEqual([]);
  expect(calls(14, 'twice(s); inner(s);')).toEqual([]);
});
