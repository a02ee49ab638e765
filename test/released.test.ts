// A function that gains a parameter breaks whoever passes it to `map`, which fills that parameter with an index.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { decomposeRigid, rotation, transformCpu, verify } from 'clipspace';
import released from './fixtures/arities.json';
import { expectError } from './support/checks.ts';
import { camera, cloud } from './support/scenes.ts';
import { aritiesOf } from './support/signatures.ts';

const current = aritiesOf(readFileSync(new URL('../docs/api-report.md', import.meta.url), 'utf8'));

/** Each function that has gained one, with the arguments of its first release. */
const GAINED = {
  decomposeRigid: [decomposeRigid, Float32Array.from(rotation([1, 2, 2], 0.7))],
  verify: [verify, cloud(9), camera(), transformCpu(cloud(9), camera())],
};

test('every function is on record, and no other has more parameters than when it was released', () => {
  expect(Object.keys(current).sort()).toEqual(Object.keys(released).sort());
  expect(Object.keys(released).filter((name) => current[name] !== released[name])).toEqual(
    Object.keys(GAINED),
  );
});

test.each(Object.keys(GAINED))('%s still serves as a callback', (name) => {
  const [call, ...args] = GAINED[name];
  expect(args).toHaveLength(released[name]);
  const [callback, items] = [call.bind(null, ...args.slice(0, -1)), Array(3).fill(args.at(-1))];
  for (const results of [items.map(callback), Array.from(items, callback)])
    expect(results).toEqual(Array(3).fill(call(...args)));
});

test('a tolerance that is neither a fraction nor an index is refused', () => {
  for (const tolerance of [-1, 1.5, NaN])
    expectError(() => decomposeRigid(rotation([0, 0, 1], 1), tolerance), 'invalid-argument', /tolerance/);
});
