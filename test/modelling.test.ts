import fc from 'fast-check';
import { mat4 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { mat4d } from 'wgpu-matrix';
import * as c from 'clipspace';
import oracle from './fixtures/modelling.json';
import {
  direction,
  expectClose,
  expectError,
  holds,
  real,
  triple,
  twoDirections,
  unitOfLength,
} from './support/checks.ts';

const BUILDERS = {
  mirror: ({ normal, through }) => c.mirror(normal, through),
  rotation: ({ axis, angle, through }) => c.rotation(axis, angle, through),
  shear: c.shear,
  lookAt: ({ eye, center, up }) => c.lookAt(eye, center, up),
  rotationBetween: ({ from, to }) => c.rotationBetween(from, to),
};

test.each(oracle.cases)("$kind agrees with cryph's (case %#)", (given) =>
  expectClose(BUILDERS[given.kind](given), given.matrix, 1e-12),
);

test('translations, scalings and rotations agree with gl-matrix and wgpu-matrix', () =>
  holds(direction, real(-7, 7), (v, angle) => {
    const out = new Float64Array(16);
    for (const wanted of [mat4.fromTranslation(out, v), mat4d.translation(v)])
      expectClose(c.translation(v), wanted);
    for (const wanted of [mat4.fromScaling(out, v), mat4d.scaling(v)]) expectClose(c.scaling(v), wanted);
    for (const wanted of [mat4.fromRotation(out, angle, v), mat4d.axisRotation(v, angle)])
      expectClose(c.rotation(v, angle), wanted);
  }));

test('every builder leaves its fixed point alone, in any unit', () =>
  holds(twoDirections, triple, real(-1.5, 1.5), unitOfLength, ([a, b], p, angle, size) => {
    const [through, normal] = [c.scale(p, size), c.scale(a, size)];
    for (const m of [
      c.rotation(normal, angle, through),
      c.scaling(b, through),
      c.mirror(normal, through),
      c.shear({ normal, direction: b, angle, through }),
    ]) {
      expectClose(c.scale(c.transformPoint(m, through), 1 / size), p);
    }
  }));

test('a shear by an angle tilts the normal by that angle', () =>
  expectClose(
    c.transformVector(c.shear({ normal: [0, 2, 0], direction: [3, 7, 0], angle: Math.PI / 3 }), [0, 1, 0]),
    [Math.sqrt(3), 1, 0],
  ));

test('opposite and nearly opposite vectors get a proper rotation', () => {
  const check = (from, to) => {
    const m = c.rotationBetween(from, to);
    expectClose(
      [...c.transformVector(m, c.normalize(from)), c.determinant(m)],
      [...c.normalize(to), 1],
      1e-14,
    );
    expect(c.isOrthogonal(m, 1e-14)).toBe(true);
  };
  check([0, 1, 0], [0, -1, 0]);
  holds(
    twoDirections,
    fc.integer({ min: -20, max: 0 }),
    fc.constantFrom(-3, 3),
    ([from, other], power, way) => check(from, c.add(c.scale(from, way), c.scale(other, 10 ** power))),
  );
});

test('the rotation between two pairs is the one that took one to the other', () =>
  holds(twoDirections, direction, real(-3, 3), (pair, axis, angle) => {
    const m = c.rotation(axis, angle);
    expectClose(
      c.rotationBetweenPairs(
        pair,
        pair.map((v, i) => c.scale(c.transformVector(m, v), 2 + i)),
      ),
      m,
    );
  }));

const recomposed = ({ axis, angle, through, translation }) =>
  c.multiply(c.translation(translation), c.rotation(axis, angle, through));

test('a screw is found by hand', () => {
  const screw = c.decomposeRigid(c.multiply(c.translation([0, 0, 5]), c.rotation([0, 0, -2], -1, [1, 2, 3])));
  expectClose(
    [...screw.axis, screw.angle, ...screw.through, ...screw.translation],
    [0, 0, 1, 1, 1, 2, 0, 0, 0, 5],
  );
  expect(c.decomposeRigid(c.translation([0, 3, 0]))).toEqual({
    axis: [0, 1, 0],
    angle: 0,
    through: [0, 0, 0],
    translation: [0, 3, 0],
  });
});

test('a screw recomposes, near no turn and near a half turn too', () => {
  for (const angle of [Math.PI, 1e-9])
    expectClose(
      recomposed(c.decomposeRigid(c.rotation([0, 1, 1], angle))),
      c.rotation([0, 1, 1], angle),
      1e-15,
    );
  const angles = fc.oneof(
    real(-7, 7),
    fc.constantFrom(0, 1e-17, 1e-13, 1e-9, 1e-5, Math.PI, Math.PI - 1e-9, -Math.PI + 1e-6),
  );
  holds(direction, angles, triple, triple, unitOfLength, (axis, angle, through, offset, size) => {
    const m = c.multiply(
      c.translation(c.scale(offset, size)),
      c.rotation(axis, angle, c.scale(through, size)),
    );
    const screw = c.decomposeRigid(m);
    const inUnits = (matrix) => matrix.map((value, i) => (i >= 12 && i < 15 ? value / size : value));
    expectClose(inUnits(recomposed(screw)), inUnits(m));
    expectClose(c.cross(screw.axis, c.scale(screw.translation, 1 / size)), [0, 0, 0]);
  });
});

test('a hierarchy flattens depth first, without its groups', () => {
  const wheel = { matrix: c.scaling([2, 2, 2]) };
  const axle = (x) => ({ group: true, matrix: c.translation([x, 0, 0]), children: [wheel] });
  const flat = c.flattenHierarchy({ matrix: c.translation([0, 1, 0]), children: [axle(-3), axle(3)] });
  expect([0, 1, 2].map((i) => c.transformPoint(flat.subarray(16 * i, 16 * i + 16), [1, 0, 0]))).toEqual([
    [1, 1, 0],
    [-1, 1, 0],
    [5, 1, 0],
  ]);
  expect(flat.length).toBe(48);
});

test('a hierarchy may be any depth, but not a cycle', () => {
  const matrix = c.translation([1, 0, 0]);
  let root = { matrix };
  for (let depth = 1; depth < 50_000; depth++) root = { matrix, children: [root] };
  expect(c.flattenHierarchy(root).at(-4)).toBe(50_000);
  root.children = [root];
  expectError(() => c.flattenHierarchy(root), 'invalid-argument', /cycle/);
  let doubled = {};
  for (let depth = 0; depth < 60; depth++) doubled = { children: [doubled, doubled] };
  expectError(() => c.flattenHierarchy(doubled), 'limit-exceeded', /4194304/);
});

test('degenerate input is an error that names the cause', () => {
  expectError(() => c.rotation([0, 0, 0], 1), 'degenerate', /^axis/);
  expectError(() => c.rotation([0, 0, 1], NaN), 'invalid-argument', /^angle/);
  expectError(() => c.mirror([0, 0, 0]), 'degenerate', /^normal/);
  expectError(
    () => c.shear({ normal: [1, 2, 3], direction: [-2e9, -4e9, -6e9], factor: 1 }),
    'degenerate',
    /^direction.*along normal/,
  );
  expectError(() => c.shear({ normal: [0, 0, 1], direction: [1, 0, 0] }), 'invalid-argument', /exactly one/);
  expectError(
    () => c.shear({ normal: [0, 0, 1], direction: [1, 0, 0], angle: Math.PI / 2 }),
    'degenerate',
    /^angle/,
  );
  expectError(
    () =>
      c.rotationBetweenPairs(
        [
          [1, 0, 0],
          [0, 1, 0],
        ],
        [
          [1, 0, 0],
          [2, 0, 0],
        ],
      ),
    'degenerate',
    /^to\[1\]/,
  );
  expectError(() => c.decomposeRigid(c.mirror([1, 1, 0])), 'not-rigid', /mirror/);
  expectError(() => c.decomposeRigid(c.scaling([1, 1, 1.001])), 'not-rigid', /scales/);
});
