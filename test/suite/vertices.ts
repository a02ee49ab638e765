import { expect } from 'chai';
import {
  ClipCode,
  frustum,
  lookAt,
  orthographic,
  perspective,
  translation,
  unproject,
  viewMapping,
  viewOrientation,
  workstationTransformation,
} from 'clipspace';
import phigs from '../fixtures/phigs.json';
import {
  ALL,
  at,
  camera,
  cloud,
  flat,
  CONVENTIONS,
  IDENTITY,
  PER_VERTEX,
  plainView,
  random,
  randomView,
  xyz,
  xyzw,
} from '../support/scenes.ts';
import { download, expectClose, expectVerified, runJob, test, upload } from './harness.ts';

const outputs = PER_VERTEX;

test("the OpenGL wiki's vertex ends at (242.123, 396.725, 0.990639)", ({ everyPath }) => {
  const view = {
    projection: frustum({
      left: -0.1,
      right: 1,
      bottom: -0.1,
      top: 1,
      near: 1,
      far: 1000,
      convention: 'opengl',
    }),
    model: translation([1, 2, 3]),
    viewport: { width: 800, height: 600 },
    convention: 'opengl',
  };
  return everyPath(xyz([21.5, 58.6, -99.6]), view, {}, ({ window }) => {
    expectClose(window.subarray(0, 2), [242.123, 396.725], 1e-3);
    expect(window[2]).to.be.closeTo(0.990639, 1e-6);
  });
});

test("OpenPHIGS's points land where it puts them, and its limits clip them", async ({ everyPath }) => {
  for (const { orientation, mapping, points, npc } of phigs.views) {
    const { limits } = mapping;
    const view = {
      orientation: viewOrientation(orientation),
      projection: viewMapping(mapping),
      viewport: { width: 1, height: 1 },
      convention: 'phigs',
      limits,
    };
    await everyPath(xyz(points.flat()), view, {}, ({ window, codes }) =>
      npc.forEach((wanted, i) => {
        expectClose(at(window, i).slice(0, 3), wanted, 1e-5);
        expect(codes[i] === 0).to.equal(
          wanted.every((value, k) => value >= limits.min[k] && value <= limits.max[k]),
        );
      }),
    );
  }
});

test('a vertex behind the eye has no window position', ({ everyPath }) =>
  everyPath(xyz([1, 0, 2]), plainView(), { outputs }, ({ clip, codes, ndc, window }) => {
    expectClose(clip, [1, 0, -10 / 3, -2], 1e-6);
    expect(codes[0] & ClipCode.BEHIND).to.equal(ClipCode.BEHIND);
    expect([...ndc, ...window]).to.eql([0, 0, 0, 0, 0, 0, 0, 0]);
  }));

test('an infinite far plane gives a finite reversed depth, and keeps points at infinity', ({ everyPath }) => {
  const convention = 'webgpu-reversed';
  const projection = perspective({ fovY: Math.PI / 2, aspect: 1, near: 1, far: Infinity, convention });
  return everyPath(
    xyzw([0, 0, -4, 1, 0, 0, -1, 0]),
    plainView(convention, { projection }),
    {},
    ({ window, codes }) => {
      expectClose([window[2], window[6]], [0.25, 0], 1e-7);
      expect([...codes]).to.eql([0, 0]);
    },
  );
});

test('WebGPU depth starts at 0', ({ everyPath }) =>
  everyPath(xyz([0, 0, -1.5]), plainView(), {}, ({ window, codes }) => {
    expect(codes[0]).to.equal(0);
    expect(window[2]).to.be.closeTo(10 / 27, 1e-6);
  }));

test('window y grows down in WebGPU and up in OpenGL, from the viewport offset', async ({ everyPath }) => {
  const viewport = { x: 10, y: 20, width: 200, height: 100 };
  for (const [convention, y] of [
    ['webgpu', 45],
    ['opengl', 95],
  ]) {
    await everyPath(xyz([0.5, 0.5, 0]), flat({ viewport, convention }), {}, ({ window }) =>
      expectClose(window.subarray(0, 2), [160, y], 1e-5),
    );
  }
});

test('the origin of a viewport overrides its convention, and one with no area is its corner', async ({
  everyPath,
}) => {
  for (const [convention, viewport, wanted] of [
    ['opengl', { width: 800, height: 600, origin: 'top-left' }, [460, 210]],
    ['webgpu', { width: 800, height: 600, origin: 'bottom-left' }, [460, 390]],
    ['webgpu', { x: 3, y: 4, width: 0, height: 0 }, [3, 4]],
  ]) {
    await everyPath(
      xyz([0.15, 0.3, 0, 5, 0, 0], { topology: 'line-list' }),
      flat({ convention, viewport }),
      { outputs: ALL },
      ({ window, clipped }) => {
        expectClose(window.subarray(0, 2), wanted, 1e-4);
        expect(clipped.count).to.equal(1);
      },
    );
  }
});

test('a drawing on the near plane of a y-down canvas keeps its pixels, in f32 and in f64', async ({
  everyPath,
}) => {
  for (const convention of CONVENTIONS) {
    const projection = orthographic({
      left: 0,
      right: 800,
      top: 0,
      bottom: 600,
      near: 1,
      far: 1000,
      convention,
    });
    const view = {
      projection,
      orientation: translation([0, 0, -1]),
      convention,
      viewport: { width: 800, height: 600, origin: 'top-left' },
    };
    for (const format of ['float32x2', 'float64x2']) {
      await everyPath({ positions: { data: [10, 20], format } }, view, {}, ({ window, codes }) =>
        expectClose([window[0], window[1], codes[0]], [10, 20, 0], 1e-4),
      );
    }
  }
});

test('each face has its own bit, and NEAR is nearest the eye in every convention', async ({ everyPath }) => {
  const geometry = xyz([-3, 0, -2, 3, 0, -2, 0, -3, -2, 0, 3, -2, 0, 0, -0.5, 0, 0, -11, 0, 0, -2]);
  for (const convention of CONVENTIONS) {
    await everyPath(geometry, plainView(convention), {}, ({ codes }) =>
      expect([...codes]).to.eql([1, 2, 4, 8, 16, 32, 0]),
    );
  }
});

test('boundaries are inside', ({ everyPath }) =>
  everyPath(xyz([-1, -1, 0, 1, 1, 1]), flat({ clipPlanes: [[1, 0, 0, 1]] }), {}, ({ codes }) =>
    expect([...codes]).to.eql([0, 0]),
  ));

test('clip plane k sets bit 256 << k, and is given in WC', ({ everyPath }) => {
  const clipPlanes = Array.from({ length: 8 }, (_, k) => [1, 0, 0, -k / 10]);
  const view = flat({ clipPlanes, model: translation([0.2, 0, 0]) });
  return everyPath(xyz([0.15, 0, 0, 0.55, 0, 0, -0.3, 0, 0]), view, {}, ({ codes }) =>
    expect([...codes]).to.eql([0xf000, 0, 0xff00]),
  );
});

test('a bad vertex is INVALID and nothing else, and harms no other', async ({ everyPath }) => {
  const good = [0, 0, -2, 1];
  const bad = [NaN, Infinity, -Infinity].flatMap((value) => [0, 1, 2, 3].map((k) => good.with(k, value)));
  const geometry = xyzw([...bad, [3e38, 0, 3.3e38, 1]].flatMap((vertex) => [...vertex, ...good]));
  await everyPath(
    geometry,
    plainView('webgpu', { clipPlanes: [[1, 0, 0, 1]] }),
    { outputs: ALL },
    ({ codes, window, ndc }) =>
      codes.forEach((code, i) => {
        expect(code, `vertex ${i}`).to.equal(i % 2 ? 0 : ClipCode.INVALID);
        if (i % 2) expect(window[4 * i]).to.equal(100);
        else expect([...at(window, i), ...at(ndc, i)].every((value) => value === 0)).to.equal(true);
      }),
  );
  await everyPath(xyz([0, 0, 3e38]), flat({ projection: IDENTITY.with(11, 4) }), {}, ({ codes }) =>
    expect(codes[0], 'w alone overflows').to.equal(ClipCode.INVALID),
  );
  // A matrix that ignores z must not hide a bad z.
  await everyPath(xyz([0, 0, NaN]), flat({ projection: IDENTITY.with(10, 0) }), {}, ({ codes }) =>
    expect(codes[0]).to.equal(ClipCode.INVALID),
  );
});

test('packed xyz is not read as padded, and xy gets z = 0 and w = 1', async ({ everyPath }) => {
  const data = new Float32Array([1, 2, 3, 4, 5, 6]);
  for (const [format, second] of [
    ['float32x3', [4, 5, 6, 1]],
    ['float32x2', [3, 4, 0, 1]],
  ]) {
    await everyPath({ positions: { data, format } }, flat(), { outputs: ['clip'] }, ({ clip }) =>
      expect(at(clip, 1)).to.eql(second),
    );
  }
});

test('a result holds just the outputs that were asked for', async ({ everyPath }) => {
  await everyPath(cloud(70), camera(), undefined, (result) =>
    expect(result).to.have.all.keys('window', 'codes'),
  );
  for (const output of ALL)
    await everyPath(cloud(70), camera(), { outputs: [output] }, (result) =>
      expect(result).to.have.all.keys(output),
    );
});

test('zero vertices give empty results', async ({ everyPath }) => {
  for (const geometry of [
    xyz([], { topology: 'triangle-list' }),
    cloud(3, 1, 1, { instances: new Float32Array() }),
  ]) {
    await everyPath(geometry, camera(), { outputs: ALL }, ({ window, codes, visible, clipped, bounds }) =>
      expect([
        window.length,
        codes.length,
        visible.length,
        clipped.count,
        clipped.clip.length,
        bounds,
      ]).to.eql([0, 0, 0, 0, 0, null]),
    );
  }
});

test('spare threads write nothing beyond the last vertex', async ({ device, engine, other }) => {
  for (const count of [1, 42, 63, 65, 8193]) {
    for (const [which, passes] of [
      [engine, 'fused'],
      [engine, 'staged'],
      [other, 'fused'],
    ]) {
      const buffers = {
        window: upload(device, new Uint32Array(4 * count + 999).fill(7)),
        codes: upload(device, new Uint32Array(count + 999).fill(7)),
      };
      const job = await which.prepare(cloud(count), { passes, buffers });
      expectVerified(cloud(count), camera(), await runJob(device, job, camera()));
      job.destroy();
      for (const buffer of Object.values(buffers))
        expect((await download(device, buffer)).slice(-999).every((word) => word === 7)).to.equal(true);
    }
  }
});

test('every path verifies over 24 orders of magnitude, beside the faces and beside w = 0', async ({
  everyPath,
}) => {
  for (let seed = 0; seed < 25; seed++) {
    const size = 10 ** (seed - 12);
    const view = randomView(seed, size, seed % 3 ? 0 : 3);
    const next = random(seed);
    const { x, y, width, height, minDepth } = view.viewport;
    const onFaces = Array.from({ length: 300 }, (_, i) =>
      unproject(view, [
        i % 3 ? x + next(0, width) : x,
        i % 3 === 1 ? y + height : y + next(0, height),
        i % 3 === 2 && seed % 3 < 2 ? minDepth : 0.5,
      ]),
    );
    const eyeView = {
      ...view,
      projection: IDENTITY,
      convention: 'webgpu',
      viewport: { width: 2, height: 2 },
    };
    const besideEye = Array.from({ length: 300 }, () =>
      unproject(eyeView, [1 + next() * size, 1 + next() * size, next() * size * 10 ** next(-9, -3)]),
    );
    await everyPath(
      xyz([...cloud(600, seed, 6 * size).positions.data, ...onFaces.flat(), ...besideEye.flat()]),
      view,
      { outputs: [...outputs, 'visible', 'bounds'] },
    );
  }
});

test('a model far from the origin does not jitter', ({ everyPath }) => {
  const view = flat({
    model: translation([6378137.1, 0, 0]),
    orientation: lookAt([6378137, 0, 0], [6378137, 0, -1], [0, 1, 0]),
  });
  return everyPath(xyz([0, 0, 0]), view, { outputs: ['clip'] }, ({ clip }) =>
    expect(clip[0]).to.be.closeTo(0.1, 1e-8),
  );
});

test('a workstation window is clipped to, and fills its viewport without distortion', async ({
  everyPath,
}) => {
  const window = { left: 0.25, right: 0.75, bottom: 0.5, top: 0.75 };
  const viewport = { x: 10, y: 20, width: 400, height: 400 };
  for (const [convention, corners] of [
    ['phigs', [10, 20, 410, 220]],
    ['webgpu', [10, 420, 410, 220]],
  ]) {
    const view = { projection: IDENTITY, ...workstationTransformation({ window, viewport, convention }) };
    await everyPath(xyz([0.25, 0.5, 0.5, 0.75, 0.75, 0.5, 0.2, 0.6, 0.5]), view, {}, ({ window, codes }) => {
      expectClose([window[0], window[1], window[4], window[5]], corners, 1e-4);
      expect([...codes]).to.eql([0, 0, ClipCode.LEFT]);
    });
  }
});

test('into is filled again, and no other array is made', async ({ engine, device }) => {
  const first = await engine.transform(cloud(500), plainView());
  const second = await engine.transform(cloud(500), camera(), { into: first });
  expect(second.window).to.equal(first.window);
  expectVerified(cloud(500), camera(), first);
  const job = await engine.prepare(cloud(500));
  await runJob(device, job, plainView());
  expect((await job.read({ into: first })).codes).to.equal(first.codes);
  expectVerified(cloud(500), plainView(), first);
  job.destroy();
});
