import fc from 'fast-check';
import { mat4 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { mat4d } from 'wgpu-matrix';
import * as c from 'clipspace';
import opengl from './fixtures/opengl.json';
import phigs from './fixtures/phigs.json';
import {
  expectClose,
  expectError,
  holds,
  real,
  triple,
  twoDirections,
  unitOfLength,
} from './support/checks.ts';
import { at, cloud, CONVENTIONS, openGlView, plainView, randomView } from './support/scenes.ts';

const volumes = fc
  .tuple(real(-3, 1), real(0.1, 4), real(-3, 1), real(0.1, 4), real(0.1, 3), real(0.1, 99))
  .map(([left, width, bottom, height, near, depth]) => ({
    left,
    right: left + width,
    bottom,
    top: bottom + height,
    near,
    far: near + depth,
  }));
const seeds = fc.integer({ min: 0, max: 9999 });
const box = { left: -1, right: 1, bottom: -1, top: 1, near: 1, far: 10 };

test.each(opengl.scenes)("the matrices are Mesa's (scene %#)", (scene) => {
  const { projection, orientation, model } = openGlView(scene);
  expectClose(projection, scene.projectionMatrix, 2e-6);
  expectClose(c.multiply(orientation, model), scene.modelviewMatrix, 2e-6);
});

test.each(phigs.views)(
  "the points land where OpenPHIGS's do (view %#)",
  ({ orientation, mapping, points, npc }) => {
    const m = c.composite({
      orientation: c.viewOrientation(orientation),
      projection: c.viewMapping(mapping),
    });
    points.forEach((p, i) => expectClose(c.transformPoint(m, p), npc[i], 2e-6));
  },
);

test('projections agree with gl-matrix and wgpu-matrix', () =>
  holds(volumes, real(0.1, 3), real(0.3, 3), (volume, fovY, aspect) => {
    const sides = Object.values(volume);
    const out = () => new Float64Array(16);
    const { near } = volume;
    expectClose(c.frustum({ ...volume, convention: 'opengl' }), mat4.frustum(out(), ...sides));
    expectClose(c.frustum(volume), mat4d.frustum(...sides));
    expectClose(c.frustum({ ...volume, convention: 'webgpu-reversed' }), mat4d.frustumReverseZ(...sides));
    expectClose(c.orthographic({ ...volume, convention: 'opengl' }), mat4.orthoNO(out(), ...sides));
    expectClose(c.orthographic(volume), mat4d.ortho(...sides));
    for (const far of [volume.far, Infinity]) {
      expectClose(
        c.perspective({ fovY, aspect, near, far, convention: 'opengl' }),
        mat4.perspectiveNO(out(), fovY, aspect, near, far),
      );
      expectClose(c.perspective({ fovY, aspect, near, far }), mat4d.perspective(fovY, aspect, near, far));
      expectClose(
        c.perspective({ fovY, aspect, near, far, convention: 'webgpu-reversed' }),
        mat4d.perspectiveReverseZ(fovY, aspect, near, far),
      );
    }
  }));

test('lookAt agrees with gl-matrix and wgpu-matrix', () =>
  holds(triple, twoDirections, (eye, [sight, up]) => {
    const center = c.displace(eye, sight);
    for (const wanted of [mat4.lookAt(new Float64Array(16), eye, center, up), mat4d.lookAt(eye, center, up)])
      expectClose(c.lookAt(eye, center, up), wanted, 1e-11);
  }));

test("every projection takes its volume's corners to the convention's, in any unit", () => {
  const corners = {
    webgpu: [-1, 0, 1],
    'webgpu-reversed': [-1, 1, 0],
    opengl: [-1, -1, 1],
    phigs: [0, 1, 0],
  };
  holds(volumes, fc.constantFrom(...CONVENTIONS), unitOfLength, (given, convention, size) => {
    const volume = {
      ...Object.fromEntries(Object.entries(given).map(([key, value]) => [key, value * size])),
      convention,
    };
    const { left, right, bottom, top, near, far } = volume;
    const [low, zNear, zFar] = corners[convention];
    const depth = far - near;
    for (const [m, farCorner] of [
      [c.frustum(volume), [(right * far) / near, (top * far) / near, -far]],
      [c.orthographic(volume), [right, top, -far]],
      [c.oblique({ ...volume, direction: [1, -2, -4] }), [right + depth / 4, top - depth / 2, -far]],
    ]) {
      expectClose(
        [...c.transformPoint(m, [left, bottom, -near]), ...c.transformPoint(m, farCorner)],
        [low, low, zNear, 1, 1, zFar],
        1e-11,
      );
    }
  });
});

test("an oblique projection's window lies on its view plane", () =>
  expectClose(c.transformPoint(c.oblique({ ...box, direction: [1, 1, 1], viewPlane: -4 }), [1, -1, -4]), [
    1,
    -1,
    1 / 3,
  ]));

test('the view mapping keeps w positive in the volume, wherever the eye is', () => {
  for (const n of [9, -9]) {
    const m = c.viewMapping({
      projection: 'perspective',
      window: box,
      referencePoint: [2, 3, n],
      viewPlane: 0,
      frontPlane: 1,
      backPlane: -1,
    });
    expect(c.transformHomogeneous(m, [1, -1, 0, 1])[3]).toBe(9);
    expectClose(
      [
        ...c.transformPoint(m, [1, -1, 0]).slice(0, 2),
        c.transformPoint(m, [0, 0, 1])[2],
        c.transformPoint(m, [0, 0, -1])[2],
      ],
      [1, 0, 1, 0],
    );
  }
});

test('the window-to-viewport map takes corners to corners', () => {
  const m = c.windowToViewport(
    { min: [-1, 0, -5], max: [4, 8, -1] },
    { min: [0, 0.8, 0], max: [0.2, 0.6, 0.3] },
  );
  expectClose(
    [...c.transformPoint(m, [-1, 0, -5]), ...c.transformPoint(m, [4, 8, -1])],
    [0, 0.8, 0, 0.2, 0.6, 0.3],
  );
});

test('unproject undoes the pipeline, a pick ray passes through its point, and the planes give the clip codes', () =>
  holds(seeds, unitOfLength, (seed, size) => {
    const view = randomView(seed, size);
    const geometry = cloud(20, seed, 3 * size);
    const { window, codes } = c.transformReference(geometry, view);
    const planes = c.viewVolumePlanes(view);
    codes.forEach((code, i) => {
      const p = geometry.positions.data.subarray(3 * i, 3 * i + 3);
      expect(
        planes.reduce((bits, [a, b, z, d], k) => bits | ((a * p[0] + b * p[1] + z * p[2] + d < 0) << k), 0),
      ).toBe(code & 63);
      if (code) return;
      expect(c.distance(c.unproject(view, at(window, i).slice(0, 3)), p) / size).toBeLessThan(1e-9);
      const ray = c.pickRay(view, at(window, i).slice(0, 2));
      expect(
        c.distance(c.displace(ray.origin, c.scale(ray.direction, c.distance(ray.origin, p))), p) / size,
      ).toBeLessThan(1e-9);
      expect(c.signedDistanceToPlane(ray.origin, planes[4]) / size).toBeCloseTo(0, 9);
    });
  }));

test('an infinite far plane is the plane at infinity, and has no point', () => {
  const view = plainView('webgpu', { projection: c.frustum({ ...box, far: Infinity }) });
  expect(c.viewVolumePlanes(view)[5]).toEqual([0, 0, 0, 1]);
  expectError(() => c.unproject(view, [100, 50, 1]), 'degenerate', /infinity/);
});

test('a degenerate view is an error that names the cause', () => {
  expectError(
    () => c.lookAt([0, 9, 0], [0, 0, 0], [0, 1, 0]),
    'degenerate',
    /^up is \[0, 1, 0\].*line of sight/,
  );
  expectError(() => c.lookAt([1, 2, 3], [1, 2, 3], [0, 1, 0]), 'degenerate', /eye/);
  expectError(
    () => c.viewOrientation({ referencePoint: [0, 0, 0], planeNormal: [0, 1e-9, 0], up: [0, -1, 0] }),
    'degenerate',
    /^up/,
  );
  for (const build of [
    c.frustum,
    c.orthographic,
    (volume) => c.oblique({ ...volume, direction: [1, 1, 1] }),
  ]) {
    expectError(() => build({ ...box, right: -1 }), 'invalid-volume', /left is -1 and right is -1/);
    expectError(() => build({ ...box, top: -1 }), 'invalid-volume', /bottom/);
    expectError(() => build({ ...box, far: 0.5 }), 'invalid-volume', /near is 1 and far is 0.5/);
    expectError(() => build({ ...box, near: undefined }), 'invalid-argument', /^near/);
    expectError(() => build({ ...box, convention: 'toString' }), 'invalid-argument', /convention.*'webgpu'/);
  }
  expectError(() => c.orthographic({ ...box, far: Infinity }), 'invalid-argument', /^far/);
  expectError(() => c.oblique({ ...box, direction: [1, 1, 0] }), 'degenerate', /^direction/);
  expectError(
    () => c.perspective({ fovY: 60, aspect: 1, near: 1, far: 2 }),
    'invalid-volume',
    /fovY is 60.*radians/,
  );
  expectError(() => c.perspective({ fovY: 1, aspect: 1, near: 0, far: 2 }), 'invalid-volume', /^near/);
  const mapping = (more) => () =>
    c.viewMapping({
      projection: 'perspective',
      window: box,
      referencePoint: [0, 0, 9],
      viewPlane: 0,
      frontPlane: 1,
      backPlane: -1,
      ...more,
    });
  expectError(mapping({ viewPlane: 9 }), 'invalid-volume', /on the view plane/);
  expectError(mapping({ viewPlane: 9, projection: 'parallel' }), 'invalid-volume', /on the view plane/);
  expectError(mapping({ frontPlane: 10 }), 'invalid-volume', /between/);
  expectError(mapping({ backPlane: 2 }), 'invalid-volume', /backPlane is 2 and frontPlane is 1/);
  expectError(mapping({ window: { ...box, left: 1 } }), 'invalid-volume', /window.left/);
  expectError(mapping({ limits: { min: [0, 0, 0], max: [1, 0, 1] } }), 'invalid-volume', /limits.min\[1\]/);
});

test('swapped sides flip their axis, as in gl-matrix', () =>
  holds(volumes, ({ left, right, bottom, top, near, far }) => {
    for (const sides of [
      [right, left, bottom, top],
      [left, right, top, bottom],
    ]) {
      const volume = {
        left: sides[0],
        right: sides[1],
        bottom: sides[2],
        top: sides[3],
        near,
        far,
        convention: 'opengl',
      };
      expectClose(c.orthographic(volume), mat4.orthoNO(new Float64Array(16), ...sides, near, far));
      expectClose(c.frustum(volume), mat4.frustum(new Float64Array(16), ...sides, near, far));
    }
  }));

test('a point exactly on the near or the far plane is inside, wherever the eye puts it', () => {
  for (const convention of ['webgpu', 'webgpu-reversed', 'opengl', 'phigs']) {
    for (const build of [c.orthographic, c.frustum]) {
      for (let far = 3; far < 2000; far++) {
        const near = [1, 0.5, 2][far % 3];
        const projection = build({ left: -1, right: 1, bottom: -1, top: 1, near, far, convention });
        const codesFrom = (run, eye, depths) => {
          const positions = { data: depths.flatMap((depth) => [0, 0, eye - depth]), format: 'float32x3' };
          const view = {
            projection,
            orientation: c.translation([0, 0, -eye]),
            convention,
            viewport: { width: 2, height: 2 },
          };
          return run({ positions }, view).codes.join('');
        };
        const found = [0, near, far].map((eye) =>
          codesFrom(c.transformReference, eye, eye === far ? [far] : [near, far]),
        );
        found.push(codesFrom(c.transformCpu, near, [near]), codesFrom(c.transformCpu, far, [far]));
        if (found.join() !== '00,00,0,0,0') expect.fail(`${convention} ${build.name} ${far}: ${found}`);
      }
    }
  }
});

test('pickRay and unproject follow the origin of the viewport', () => {
  const view = {
    projection: c.identity(),
    convention: 'opengl',
    viewport: { width: 800, height: 600, origin: 'top-left' },
  };
  expectClose(c.unproject(view, [460, 210, 0.5]), [0.15, 0.3, 0]);
  expectClose(c.pickRay(view, [460, 210]).origin, [0.15, 0.3, -1]);
  expectClose(c.pickRay({ ...view, viewport: { width: 0, height: 0 } }, [5, 5]).origin, [0, 0, -1]);
});

test('a pose that was written to four decimals is rigid, given a tolerance', () => {
  const rounded = c.rotation([1, 2, 2], 0.7).map((entry) => Number(entry.toFixed(4)));
  expectError(() => c.decomposeRigid(rounded), 'not-rigid', /tolerance/);
  const { axis, angle } = c.decomposeRigid(rounded, 1e-3);
  expectClose([...axis, angle], [1 / 3, 2 / 3, 2 / 3, 0.7], 2e-4);
});
