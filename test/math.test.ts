import fc from 'fast-check';
import { mat3, mat4, vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import * as c from 'clipspace';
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

const f64 = (length) => new Float64Array(length);
const anyMatrix = fc.array(real(-2, 2), { minLength: 16, maxLength: 16 });

describe('points and vectors', () => {
  test('a point minus a point leads from one to the other', () => {
    expect(c.displacement([1, 2, 3], [4, 6, 3])).toEqual([3, 4, 0]);
    expect(c.displace([1, 2, 3], [3, 4, 0])).toEqual([4, 6, 3]);
    expect(c.distance([1, 2, 3], [4, 6, 3])).toBe(5);
  });

  test('products and angles agree with gl-matrix', () =>
    holds(twoDirections, ([u, v]) => {
      expectClose(c.cross(u, v), vec3.cross(f64(3), u, v));
      expectClose(c.normalize(u), vec3.normalize(f64(3), u));
      expectClose(c.subtract(c.add(u, v), c.scale(v, 3)), vec3.scaleAndAdd(f64(3), u, v, -2));
      expectClose(
        [c.dot(u, v), c.magnitude(u), c.angleBetween(u, v)],
        [vec3.dot(u, v), vec3.length(u), vec3.angle(u, v)],
      );
    }));

  test('weights must sum to 1 for a point and to 0 for a vector', () => {
    const points = [
      [0, 0, 0],
      [4, 0, 0],
      [0, 8, 0],
    ];
    expect(c.affineCombination(points, [0.5, 0.25, 0.25])).toEqual([1, 2, 0]);
    expect(c.vectorCombination(points, [-2, 1, 1])).toEqual([4, 8, 0]);
    expectClose(c.centroid(points), [4 / 3, 8 / 3, 0]);
    expectError(() => c.affineCombination(points, [1, 1, 0]), 'invalid-argument', /sum.* 2.*sum to 1/);
    expectError(() => c.vectorCombination(points, [1e-20, 0, 0]), 'invalid-argument', /sum to 0/);
    expectError(() => c.centroid([]), 'invalid-argument', /at least one/);
  });

  test('an affine map keeps the ratio of collinear points, in any unit', () =>
    holds(triple, direction, real(0.1, 0.9), unitOfLength, (a, d, t, size) => {
      const m = c.multiply(c.scaling([size, 2 * size, size]), c.rotation([1, 2, 3], 1));
      const [p, q, r] = [0, t, 1].map((s) => c.transformPoint(m, c.displace(a, c.scale(d, s))));
      expectClose([c.collinearRatio(p, q, r)], [t / (1 - t)], 1e-9);
      const aside = c.displace(q, c.scale(c.arbitraryNormal(c.displacement(p, r)), size * 1e-6));
      expectError(() => c.collinearRatio(p, aside, r), 'degenerate', /collinear/);
    }));

  test('the farthest point is the first of those that tie', () =>
    expect(
      c.farthestPoint(
        [
          [0, 1, 0],
          [5, 3, 0],
          [9, 3, 1],
        ],
        [0, 2, 0],
        [0, 1, 0],
      ),
    ).toEqual({ point: [5, 3, 0], index: 1, offset: 2 }));

  test('spherical and cylindrical coordinates go both ways', () => {
    expectClose(c.fromSpherical({ radius: 2, theta: Math.PI / 2, phi: Math.PI / 6 }), [0, 1, Math.sqrt(3)]);
    expect(c.toCylindrical([-3, 0, 7])).toEqual({ radius: 3, theta: Math.PI, z: 7 });
    holds(triple, (p) => {
      expectClose(c.fromSpherical(c.toSpherical(p)), p);
      expectClose(c.fromCylindrical(c.toCylindrical(p)), p);
    });
  });

  test('homogeneous coordinates name one point at any multiple, and points at infinity too', () => {
    expect(c.toHomogeneous([1, 2, 3], -2)).toEqual([-2, -4, -6, -2]);
    expect(c.fromHomogeneous([-2, -4, -6, -2])).toEqual([1, 2, 3]);
    expect(c.isAtInfinity(c.pointAtInfinity([0, 0, 5]))).toBe(true);
    expect(c.isProjectivelyEqual(c.pointAtInfinity([1, 2, 0]), [-3, -6, 0, 0])).toBe(true);
    expectError(() => c.fromHomogeneous([1, 2, 0, 0]), 'degenerate', /infinity/);
    holds(direction, unitOfLength, real(0.1, 9), (v, size, w) => {
      const h = (stretch) => c.toHomogeneous(c.scale(v, size * stretch));
      expect(
        c.isProjectivelyEqual(
          h(1),
          h(1).map((value) => -w * value),
        ),
      ).toBe(true);
      expect(c.isProjectivelyEqual(h(1), h(1.000001))).toBe(false);
      expect(
        [1 + 1e-14, 1.000001].map((stretch) => c.isCoincident(h(1).slice(0, 3), h(stretch).slice(0, 3))),
      ).toEqual([true, false]);
    });
  });

  test('a vector splits into parts along and across a direction', () =>
    holds(twoDirections, ([v, d]) => {
      const { parallel, perpendicular } = c.decomposeVector(v, d);
      expectClose(c.add(parallel, perpendicular), v);
      expectClose([c.dot(perpendicular, d), ...c.cross(parallel, d)], [0, 0, 0, 0]);
      expect([c.isParallel(c.scale(d, -1e-20), d), c.isParallel(v, d)]).toEqual([true, false]);
    }));

  test('a frame is orthonormal and right-handed, even from vectors that nearly line up', () =>
    holds(twoDirections, fc.constantFrom(1, 1e-9, undefined), ([normal, other], lean) => {
      const up = lean && c.add(normal, c.scale(other, lean));
      const { u, v, n } = c.orthonormalFrame(normal, up);
      expectClose([...c.cross(u, v), c.dot(u, v), c.magnitude(u), c.magnitude(v)], [...n, 0, 1, 1], 1e-14);
      expectClose(n, c.normalize(normal));
      if (up) expect(c.dot(v, other)).toBeGreaterThan(0);
    }));
});

describe('matrices', () => {
  test('the tensor product and the cross-product matrix act as their vectors do', () =>
    holds(triple, triple, triple, (u, v, x) => {
      expectClose(c.transformVector(c.tensor(u, v), x), c.scale(u, c.dot(v, x)));
      expectClose(c.transformVector(c.crossMatrix(u), x), c.cross(u, x));
    }));

  test('products, transposes, determinants and inverses agree with gl-matrix', () =>
    holds(anyMatrix, anyMatrix, (a, b) => {
      expectClose(c.multiply(a, b, a), mat4.multiply(f64(16), a, mat4.multiply(f64(16), b, a)));
      expectClose(c.transpose(a), mat4.transpose(f64(16), a));
      expectClose(c.addScaled(a, b, 3), mat4.multiplyScalarAndAdd(f64(16), a, b, 3));
      expectClose(
        [c.determinant(a), c.determinant(c.linearPart(a))],
        [mat4.determinant(a), mat3.determinant(mat3.fromMat4(f64(9), a))],
      );
      if (Math.abs(mat4.determinant(a)) > 0.01) expectClose(c.invert(a), mat4.invert(f64(16), a), 1e-8);
    }));

  test('a linear part takes a translation, a fixed point, or a point and its image', () => {
    const linear = c.fromRowMajor([1, 2, 0, 0, 1, 0, 0, 0, 3]);
    expect([...c.toRowMajor(c.withTranslation(linear, [4, 5, 6]))]).toEqual([
      1, 2, 0, 4, 0, 1, 0, 5, 0, 0, 3, 6, 0, 0, 0, 1,
    ]);
    expect(c.transformPoint(c.withFixedPoint(linear, [1, 2, 3]), [1, 2, 3])).toEqual([1, 2, 3]);
    expect(c.transformPoint(c.withImage(linear, [1, 2, 3], [7, 8, 9]), [1, 2, 3])).toEqual([7, 8, 9]);
    expect([c.trace(linear), c.trace(c.withTranslation(linear, [4, 5, 6]))]).toEqual([5, 6]);
  });

  test('a 2D homogeneous matrix leaves z alone', () =>
    expect([...c.toRowMajor(c.fromHomogeneous2d(c.fromRowMajor([1, 2, 3, 4, 5, 6, 7, 8, 9])))]).toEqual([
      1, 2, 0, 3, 4, 5, 0, 6, 0, 0, 1, 0, 7, 8, 0, 9,
    ]));

  test('a small scale is not singular', () => {
    expect([...c.invert(c.scaling([1e-8, 1e-8, 1e-8]))]).toEqual([...c.scaling([1e8, 1e8, 1e8])]);
    expectClose(
      c.multiply(c.invert(c.scaling([1e-150, 1e150, 1e-150])), c.scaling([1e-150, 1e150, 1e-150])),
      c.identity(),
    );
  });

  test('an inverse undoes its matrix in any units, and a flat matrix has none in any', () =>
    holds(direction, real(-3, 3), triple, unitOfLength, unitOfLength, (axis, angle, p, size, far) => {
      const turn = c.rotation(axis, angle);
      const m = c.multiply(c.scaling([size, 1, 1]), turn, c.translation(c.scale(p, far)));
      expectClose(
        c.scale(c.transformPoint(c.invert(m), c.transformPoint(m, c.scale(axis, far))), 1 / far),
        axis,
        1e-9,
      );
      expectError(() => c.invert(c.multiply(m, c.scaling([1, 0, 1]), turn)), 'singular-matrix', /singular/);
    }));

  test('a projection onto a plane is singular, however its entries round', () => {
    for (let a = 1; a < 30; a++) {
      const n = c.normalize([a, 1, a % 4]);
      expectError(() => c.invert(c.addScaled(c.identity(3), c.tensor(n, n), -1)), 'singular-matrix');
    }
  });

  test('affine, orthogonal and right-handed each mean what they say', () => {
    const kinds = (m) => [c.isAffine(m), c.isOrthogonal(m), c.isRightHanded(m)];
    expect(kinds(Float32Array.from(c.rotation([1, 2, 3], 1, [9, 9, 9])))).toEqual([true, true, true]);
    expect(kinds(c.mirror([1, 2, 3]))).toEqual([true, true, false]);
    expect(kinds(c.scaling([1e-200, 1e-200, 1e-200]))).toEqual([true, false, true]);
    expect(c.isAffine(c.perspective({ fovY: 1, aspect: 1, near: 1, far: 2 }))).toBe(false);
  });

  test('a matrix prints in rows, with its columns aligned', () =>
    expect(c.formatMatrix(c.fromRowMajor([1, -0.5, 0, 0, 1 / 3, 1e-9, 100, 0, 1]), 3)).toBe(
      '[   1   -0.5     0 ]\n[   0  0.333  1e-9 ]\n[ 100      0     1 ]',
    ));

  test('normals follow mirrors and uneven scales', () => {
    expect(c.transformNormal(c.scaling([-1, 1, 1]), [1, 0, 0])).toEqual([-1, 0, 0]);
    expectClose(c.transformNormal(c.scaling([2, 1, 1]), [1, 1, 0]), c.normalize([1, 2, 0]));
  });

  test('normals stay perpendicular, and planes keep their points and their sides', () =>
    holds(anyMatrix, twoDirections, triple, (m, [n, other], p) => {
      fc.pre(Math.abs(c.determinant(m)) > 0.05 && Math.abs(c.determinant(c.linearPart(m))) > 0.05);
      expectClose([c.dot(c.transformNormal(m, n), c.transformVector(m, c.cross(n, other)))], [0], 1e-10);
      const side = (plane, h) => plane.reduce((sum, value, i) => sum + value * h[i], 0);
      const [plane, h] = [c.planeThrough(other, n), c.toHomogeneous(p)];
      expectClose([side(c.transformPlane(m, plane), c.transformHomogeneous(m, h))], [side(plane, h)], 1e-9);
    }));

  test('bad matrices and vectors are refused by name', () => {
    expectError(
      () => c.multiply(c.identity(), [1, 2, 3]),
      'invalid-argument',
      /^b is \[1, 2, 3\]. Pass 16 numbers/,
    );
    expectError(() => c.invert(c.identity().with(5, NaN)), 'invalid-argument', /m\[5\] is NaN/);
    expectError(() => c.translation([1, '2', 3]), 'invalid-argument', /offset\[1\] is '2'/);
    expectError(() => c.translation(undefined), 'invalid-argument', /offset is undefined/);
    expectError(
      () => c.multiply(c.scaling([1e200, 1, 1]), c.scaling([1e200, 1, 1])),
      'invalid-argument',
      /overflows/,
    );
    expectError(() => c.normalize([0, 0, 0]), 'degenerate', /not zero/);
  });
});

describe('queries', () => {
  test('distances and incidence do not depend on the unit of length', () =>
    holds(unitOfLength, (size) => {
      const p = (...xyz) => c.scale(xyz, size);
      const [plane, line] = [[0, 3, 4, -5 * size], { origin: p(1, 0, 0), direction: [0, 0, 7] }];
      expectClose(
        [c.signedDistanceToPlane(p(9, 0, 0), plane) / size, c.distanceToLine(p(4, 4, 9), line) / size],
        [-1, 5],
      );
      expect([p(9, 0.6, 0.8), p(9, 0.6, 0.800001)].map((q) => c.isOnPlane(q, plane))).toEqual([true, false]);
      expect([p(1, 0, 5), p(1.000001, 0, 5)].map((q) => c.isOnLine(q, line))).toEqual([true, false]);
      const crossing = c.intersectLinePlane(line, plane);
      expectClose([...c.scale(crossing.point, 1 / size), crossing.t / size], [1, 0, 1.25, 1.25 / 7]);
      const kinds = [p(0, 0.6, 0.8), p(0, 0, 0)].map(
        (origin) => c.intersectLinePlane({ origin, direction: [1, 4, -3] }, plane).kind,
      );
      expect(kinds).toEqual(['contained', 'parallel']);
    }));

  test('a containing sphere holds every point and touches one', () =>
    holds(fc.array(triple, { minLength: 1 }), (points) => {
      const { center, radius } = c.containingSphere(points);
      expect(Math.max(...points.map((p) => vec3.distance(p, center)))).toBeCloseTo(radius, 12);
    }));

  test('the normals of a cylinder and of both nappes of a cone point outward', () => {
    const axis = { origin: [1, 1, 1], direction: [0, 0, 2] };
    expectClose(c.cylinderNormal([4, 5, 9], axis), [0.6, 0.8, 0]);
    expectClose(c.coneNormal([4, 1, 5], axis), [0.8, 0, -0.6]);
    expectClose(c.coneNormal([4, 1, -3], axis), [0.8, 0, 0.6]);
    expectError(() => c.coneNormal([1, 1, 1], axis), 'degenerate', /off the axis/);
  });
});
