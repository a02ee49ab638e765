// The parts of a capture that need no device: WGSL's scopes, and the cache of what is compiled.
import { expect, test } from 'vitest';
import { DeviceCache } from '../src/capture/cache.ts';
import { evaluateInteger } from '../src/capture/evaluate.ts';
import { parseDeclarations, reachedFrom } from '../src/capture/source.ts';

test.each([
  ['fn f(x: f32) -> f32 { return x; }', false],
  ['fn f() { let x = 1; _ = x; }', false],
  ['fn f() { var<function> x: array<f32, 2>; x[0] = 1; }', false],
  ['fn f() { var<function> x = 1; { x++; } }', false],
  ['fn f() { const x = 1; _ = x; }', false],
  ['fn f() { for (var x = 0; x < 2; x++) { if true { } _ = x; } }', false],
  ['fn f() { loop { let x = true; continuing { break if x; } } }', false],
  ['fn f() { switch 1 { case 1: { let x: i32 = 1; _ = x; } default: { } } }', false],
  ['fn f() { _ = vec2f() . x; }', false],
  ['fn f() { _ = 0x1; }', false],
  ['struct f { x: f32 }', false],
  ['fn f(@builtin(x) a: u32) { }', false],
  ['fn f() { let x = x; }', true],
  ['fn f() { _ = x; let x = 1; }', true],
  ['fn f() { { let x = 1; } _ = x; }', true],
  ['fn f() { for (var x = 0; x < 2; x++) { } _ = x; }', true],
  ['fn f() { for (var x = x; ; ) { } }', true],
  ['fn f() { if true { let x = 1; } else { _ = x; } }', true],
  ['fn f() { switch 1 { case x: { } default { } } }', true],
  ['fn f() { switch 1 { case default, x: { } } }', true],
  ['fn f() { var a: array<f32, x>= array(1); }', true],
  ['fn f(x: i32, a: array<f32, x>) { }', true],
  ['fn f(@location(x) x: f32) { }', true],
  ['fn f() { _ = 1. * x; }', true],
  ['fn f() { let x = 1; g(); } fn g() { _ = x; }', true],
])("whether %s uses the module's x is %s", (code, isUsed) => {
  const reached = reachedFrom('f', parseDeclarations(`const x = 1; ${code}`));
  expect(reached.some(({ name }) => name === 'x')).toBe(isUsed);
});

test('constants that define each other have no value, and overflow no stack', () => {
  const declarations = parseDeclarations(
    'const M = N; const N = M; const A = B + 1; const B = C * C; const C = I(2); alias I = i32; struct S { a: I } const D = S(A).a;',
  );
  expect(() => evaluateInteger('N', declarations)).toThrow('cannot work out the value of N');
  expect(evaluateInteger('D + C', declarations)).toBe(7);
});

test('a cache drops the entry that has gone unused for the longest, and keeps no failure', async () => {
  const cache = new DeviceCache();
  // The cache uses a device only as a key.
  const owner = {};
  const created = [];
  const ask = (key) => cache.findOrCreate(owner, key, async () => created.push(key));
  await ask('kept');
  await ask('dropped');
  for (let i = 0; i < 1000; i++) await Promise.all([ask(String(i)), ask('kept')]);
  await ask('dropped');
  expect(created.filter((key) => /\D/.test(key))).toEqual(['kept', 'dropped', 'dropped']);

  await expect(cache.findOrCreate(owner, 'k', () => Promise.reject(new Error('once')))).rejects.toThrow(
    'once',
  );
  expect(await cache.findOrCreate(owner, 'k', async () => 'then')).toBe('then');
});
