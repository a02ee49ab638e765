// clipspace/testing. Each wrong result comes from a pipeline that really has the mistake, or from an edit by hand.
import {
  composite,
  frustum,
  lookAt,
  multiply,
  orthographic,
  perspective,
  rotation,
  transformCpu,
  transformReference,
  translation,
  transpose,
  verify,
} from 'clipspace';
import { assertVerified, chromeFlags } from 'clipspace/testing';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expectError } from './support/checks.ts';
import { randomSkin } from './support/poses.ts';
import {
  camera,
  cloud,
  CONVENTIONS,
  flat,
  HD,
  IDENTITY,
  PER_VERTEX,
  plainView,
  random,
  randomInstances,
  xyz,
} from './support/scenes.ts';

function errorOf(...args) {
  try {
    assertVerified(...args);
  } catch (error) {
    return error;
  }
  expect.unreachable('The result passed.');
}
const messageOf = (...args) => errorOf(...args).message;

const NAMES = {
  transposed: /transposed/,
  flipped: /flipped/,
  depth: /depth range/,
  aspect: /aspect/,
  separate: /'separate'/,
};
const namedIn = (message) => Object.keys(NAMES).filter((name) => NAMES[name].test(message));
const named = (...args) => namedIn(messageOf(...args));

const run = (geometry, view, outputs = ['clip']) => transformCpu(geometry, view, { outputs });

/** Changes one component of every vertex, in f32, as the last line of a shader would. */
const edited = (values, axis, change) =>
  values.map((value, i) => (i % 4 === axis ? change(value, values[i - axis + 3]) : value));

/** A shader that takes each vertex through three f32 matrices in turn. */
function runSeparately({ positions: { data } }, { projection, orientation, model }) {
  const { fround } = Math;
  const clip = new Float32Array((data.length / 3) * 4);
  for (let i = 0; 3 * i < data.length; i++) {
    let v = [...data.subarray(3 * i, 3 * i + 3), 1];
    for (const m of [model, orientation, projection])
      v = v.map((_, row) => v.reduce((sum, x, k) => fround(sum + fround(fround(m[4 * k + row]) * x)), 0));
    clip.set(v, 4 * i);
  }
  return { clip };
}

const LENSES = {
  perspective: (convention, aspect = 2) => perspective({ fovY: 1, aspect, near: 0.1, far: 100, convention }),
  orthographic: (convention, aspect = 2) =>
    orthographic({ left: -3 * aspect, right: 3 * aspect, bottom: -3, top: 3, near: 1, far: 30, convention }),
  'off centre': (convention, aspect = 2) =>
    frustum({
      left: -0.2 * aspect,
      right: 0.8 * aspect,
      bottom: -0.3,
      top: 0.7,
      near: 1,
      far: 50,
      convention,
    }),
};

const points = cloud(40, 1, 3);
const GEOMETRIES = {
  plain: points,
  instances: { ...points, instances: randomInstances(3, 2) },
  skin: { ...points, skin: randomSkin(40, 3) },
  f64: { positions: { data: Float64Array.from(points.positions.data), format: 'float64x3' } },
};
const MODEL = multiply(translation([0.1, 0.05, -0.02]), rotation([1, 2, 3], 0.5));
const farView = (distance) =>
  camera({
    model: multiply(translation([distance, 0.3, distance]), MODEL),
    orientation: lookAt([distance + 3, 2, distance + 8], [distance, 0, distance], [0, 1, 0]),
  });

describe.each(CONVENTIONS.flatMap((c) => Object.keys(LENSES).map((lens) => [c, lens])))(
  '%s, %s',
  (convention, lens) => {
    const view = camera({ model: MODEL, projection: LENSES[lens](convention), convention });
    const ySum = convention === 'phigs' ? 1 : 0;

    /** Draws with a changed view, for each kind of geometry and each output, and expects this one mistake. */
    function expectNamed(
      changes,
      name,
      pattern,
      outputSets = [['clip'], ['ndc'], ['window', 'codes'], PER_VERTEX],
    ) {
      for (const [kind, geometry] of Object.entries(GEOMETRIES)) {
        for (const outputs of outputSets) {
          const message = messageOf(geometry, view, run(geometry, { ...view, ...changes }, outputs));
          expect(namedIn(message), `${kind}: ${message}`).toEqual([name]);
          expect(message, kind).toMatch(pattern);
        }
      }
    }

    test('a transposed matrix is named', () => {
      const all = {};
      const withClip = [['clip'], PER_VERTEX];
      for (const name of ['projection', 'orientation', 'model']) {
        all[name] = transpose(view[name]);
        expectNamed({ [name]: all[name] }, 'transposed', `. The ${name} matrix is`, withClip);
      }
      expectNamed({ model: all.model }, 'transposed', '. The model matrix is');
      expectNamed(all, 'transposed', ". Each of the view's", withClip);
      const product = { projection: transpose(composite(view)), orientation: IDENTITY, model: IDENTITY };
      expectNamed(product, 'transposed', '. The product projection × orientation × model is', withClip);
      const modelView = { orientation: transpose(multiply(view.orientation, view.model)), model: IDENTITY };
      expectNamed(modelView, 'transposed', '. The product orientation × model is', withClip);
    });

    test('a flipped y is named', () => {
      const projection = view.projection.map((m, i) => (i % 4 === 1 ? ySum * view.projection[i + 2] - m : m));
      expectNamed({ projection }, 'flipped', 'One mistake');
      const clip = edited(run(points, view).clip, 1, (y, w) => ySum * w - y);
      expect(named(points, view, { clip })).toEqual(['flipped']);

      const origin = convention.startsWith('webgpu') ? 'bottom-left' : 'top-left';
      expectNamed({ viewport: { ...HD, origin } }, 'flipped', 'every vertex of window.', [
        ['window'],
        PER_VERTEX,
      ]);
    });

    test('the wrong depth range is named', () => {
      const isOpenGl = convention === 'opengl';
      const clip = edited(run(points, view).clip, 2, (z, w) => (isOpenGl ? (z + w) / 2 : 2 * z - w));
      expect(named(points, view, { clip })).toEqual(['depth']);
      if (convention === 'phigs') return;

      const other = isOpenGl ? 'webgpu' : 'opengl';
      const pattern = isOpenGl ? "result has WebGPU's depth range" : "result has OpenGL's depth range";
      expectNamed({ projection: LENSES[lens](other) }, 'depth', pattern);
      if (convention === 'webgpu-reversed') return;
      expectNamed({ projection: LENSES[lens](other), convention: other }, 'depth', pattern, [PER_VERTEX]);
    });

    test('the wrong aspect is named, with the one that fits', () => {
      for (const aspect of [0.5, 1.25, 2.002]) {
        const pattern = `an aspect of ${aspect}, and the view's projection has 2,`;
        expectNamed({ projection: LENSES[lens](convention, aspect) }, 'aspect', pattern);
      }
    });
  },
);

test('a result that passes gives the verdict of verify', () => {
  const result = run(points, camera(), PER_VERTEX);
  const verdict = verify(points, camera(), result);
  expect(verdict).toMatchObject({ ok: true, checked: 40 });
  expect(assertVerified(points, camera(), result)).toEqual(verdict);
  expect([result].map(assertVerified.bind(null, points, camera()))).toEqual([verdict]);
});

test('bad arguments are refused as verify refuses them', () => {
  expectError(() => assertVerified(points, camera(), {}), 'invalid-argument', /result/);
  const options = { matrices: 'three' };
  expectError(
    () => assertVerified(points, camera(), run(points, camera()), options),
    'invalid-argument',
    /matrices/,
  );
});

test('the error shows the first vertex that differs, and its cause is the verdict', () => {
  const geometry = xyz([0, 0, 0.5, 0.25, 0.5, 0.75, 2, 0, 0]);
  const result = { clip: [0, 0, 0.5, 1, 0.25, 0.125, 0.75, 1, 2, 0, 0, 1] };
  const error = errorOf(geometry, flat(), result);
  expect(error).toBeInstanceOf(Error);
  expect(error.cause).toEqual(verify(geometry, flat(), result));
  expect(error.message.split('\n')).toEqual([
    '1 of 3 vertices differs from the reference, in clip.',
    'The first is vertex 1, in clip:',
    '  got     [0.25, 0.125, 0.75, 1]',
    '  wanted  [0.25, 0.5, 0.75, 1]',
  ]);
  expect(messageOf(geometry, flat(), { codes: [0, 0, 265] })).toMatch(
    /got +265 \(LEFT, TOP, plane 0\)\n +wanted +2 \(RIGHT\)$/,
  );
});

test('every vertex that differs is counted once, in whichever outputs', () => {
  const geometry = { ...GEOMETRIES.instances, normals: points.positions };
  const result = run(geometry, camera(), ['clip', 'codes', 'normals']);
  for (let i = 60; i < 90; i++) result.clip[4 * i] += 1;
  for (let i = 80; i < 100; i++) result.codes[i] ^= 1;
  for (let i = 50; i < 70; i++) result.normals[4 * i] += 1;
  expect(messageOf(geometry, camera(), result)).toMatch(
    /^50 of 120 vertices differ .*\nThe first is vertex 50 \(vertex 10 of instance 1\), in normals:/,
  );
});

test('three matrices that are checked as one are named, near the origin and far from it', () => {
  for (const distance of [100, 1e4, 1e6]) {
    const view = farView(distance);
    const result = runSeparately(points, view);
    expect(named(points, view, result)).toEqual(['separate']);
    expect(assertVerified(points, view, result, { matrices: 'separate' }).ok).toBe(true);
  }
});

test('a mistake in a shader with three matrices is named, with the option if that is missing too', () => {
  const view = farView(100);
  const { clip } = runSeparately(points, view);
  const results = {
    transposed: runSeparately(points, { ...view, projection: transpose(view.projection) }),
    flipped: { clip: edited(clip, 1, (y) => -y) },
    depth: { clip: edited(clip, 2, (z, w) => 2 * z - w) },
    aspect: { clip: edited(clip, 0, (x) => 1.5 * x) },
  };
  for (const [name, result] of Object.entries(results)) {
    expect(named(points, view, result, { matrices: 'separate' })).toEqual([name]);
    expect(named(points, view, result)).toEqual([name, 'separate']);
  }
});

test('far from the origin, the wide bounds of three matrices do not hide a mistake', () => {
  const view = farView(6e6);
  const clip = edited(run(GEOMETRIES.f64, view).clip, 1, (y) => -y);
  expect(named(GEOMETRIES.f64, view, { clip })).toEqual(['flipped']);
});

test('transposed instances are named', () => {
  const { instances } = GEOMETRIES.instances;
  const transposed = instances.map((_, i) => instances[i - (i % 16) + 4 * (i % 4) + ((i % 16) >> 2)]);
  const result = run({ ...points, instances: transposed }, camera());
  expect(messageOf(GEOMETRIES.instances, camera(), result)).toContain("Each instance's matrix is transposed");
});

test('the aspect is measured in a projection that holds the whole composite', () => {
  const whole = (aspect) => ({
    projection: composite(camera({ projection: LENSES.perspective('webgpu', aspect) })),
    viewport: HD,
  });
  expect(messageOf(points, whole(2), run(points, whole(1.5)))).toContain(
    "aspect of 1.5, and the view's projection has 2,",
  );
});

test('many codes can show a mistake, and a few cannot', () => {
  const mirrored = plainView('webgpu', { model: [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] });
  expect(named(points, plainView(), run(points, mirrored, ['codes']))).toEqual(['flipped']);
  const one = xyz([0, 9, -2, 0, 0, -2]);
  expect(named(one, plainView(), run(one, mirrored, ['codes']))).toEqual([]);
});

test('two mistakes that give the same numbers are both listed, and neither is chosen', () => {
  // A quarter turn about z takes the x axis to y, and its transpose takes it to -y.
  const view = flat({ model: [0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1] });
  const message = messageOf(xyz([0.5, 0, 0, 1, 0, 0]), view, { clip: [0, -0.5, 0, 1, 0, -1, 0, 1] });
  expect(namedIn(message)).toEqual(['transposed', 'flipped']);
  expect(message).toContain('cannot tell them apart');
});

describe('no mistake is named', () => {
  const view = camera();
  const many = cloud(5000, 4, 3);
  const { clip } = run(many, view);
  const MISTAKES = [
    edited(clip, 1, (y) => -y),
    edited(clip, 2, (z, w) => 2 * z - w),
    edited(clip, 0, (x) => 1.5 * x),
    run(many, { ...view, model: transpose(view.model) }).clip,
  ];

  test('for a mistake that all the vertices but one have, or only one', () => {
    for (const wrong of MISTAKES) {
      for (const vertex of [0, 4999]) {
        const mix = (most, one) => ({ clip: most.map((value, i) => (i >> 2 === vertex ? one[i] : value)) });
        expect(messageOf(many, view, mix(wrong, clip))).toMatch(/^4999 of 5000 .*(\n.*){3}$/);
        expect(messageOf(many, view, mix(clip, wrong))).toMatch(/^1 of 5000 .*(\n.*){3}$/);
      }
    }
  });

  test('for a mistake with a NaN among it', () => {
    for (const wrong of MISTAKES)
      expect(named(many, view, { clip: wrong.with(4 * 4500 + 3, NaN) })).toEqual([]);
    expect(messageOf(many, view, { clip: clip.map(() => NaN) })).toMatch(/^5000 of .*\n.*\n.*NaN.*\n.*$/);
  });

  test('for noise, two mistakes at once, a mirrored x, or a change of scale', () => {
    const next = random(5);
    const faults = [
      clip.map(() => next()),
      clip.map((value) => value * (1 + 1e-3 * next())),
      clip.map((value) => value * 1.01),
      edited(MISTAKES[0], 0, (x) => 1.5 * x),
      edited(clip, 0, (x) => -x),
      edited(clip, 0, () => 0),
      edited(clip, 0, (x) => x + 0.01),
    ];
    for (const fault of faults) expect(named(many, view, { clip: fault })).toEqual([]);
  });

  test('for an output that was never written, though a transposed projection would give zeros too', () => {
    const triangle = xyz([0, 0, -5, 1, 0, -5, 0, 1, -5]);
    const reversed = plainView('webgpu-reversed');
    const window = new Float32Array(12);
    expect(verify(triangle, { ...reversed, projection: transpose(reversed.projection) }, { window }).ok).toBe(
      true,
    );
    expect(named(triangle, reversed, { window })).toEqual([]);
  });

  test('for the only vertex whose x is not 0, which some aspect would always fit', () => {
    expect(named(xyz([0, 0, 0, 0.5, 0, 0]), flat(), { clip: [0, 0, 0, 1, 0.7, 0, 0, 1] })).toEqual([]);
  });

  test('for an error just beyond its bound, where a flip would change nothing', () => {
    // The bound of w is 5 × 2⁻²³.
    expect(named(xyz([0.5, 0, 0.5]), flat(), { clip: [0.5, 0, 0.5, 1 + 7 * 2 ** -23] })).toEqual([]);
  });

  test('for the rounding of three matrices with one vertex far off', () => {
    const far = farView(100);
    expect(named(points, far, { clip: runSeparately(points, far).clip.with(156, 50) })).toEqual([]);
  });
});

test('a vertex that is NaN in the geometry does not hide a mistake', () => {
  const geometry = xyz(points.positions.data.with(0, NaN));
  const result = run(geometry, camera({ projection: LENSES.perspective('webgpu', 1) }), PER_VERTEX);
  expect(messageOf(geometry, camera(), result)).toMatch(/^39 of 40 [^]*aspect of 1,/);
});

test('an output that is not per vertex is described in its own terms', () => {
  const geometry = xyz([-1, -1, -2, 1, -1, -2, 0, 1, -2], { topology: 'triangle-list' });
  const view = plainView('webgpu', { cursor: { x: 100, y: 50 } });
  expect(messageOf(geometry, view, { visible: [] })).toBe(
    'visible differs from the reference, first at primitive 0. It is not listed.',
  );
  expect(messageOf(geometry, view, { picked: null })).toMatch(
    /^picked differs .*\n +got +none\n +wanted +0$/,
  );
  expect(messageOf(geometry, view, { clip: new Float32Array(9) })).toBe(
    'clip has the wrong length: an array holds 9 numbers, and should hold 12.',
  );

  const outputs = ['clip', 'bounds', 'clipped'];
  const moved = transformReference(geometry, { ...view, model: translation([0.5, 0, 0]) }, { outputs });
  expect(messageOf(geometry, view, moved)).toMatch(
    /^3 of 3 vertices[^]*^clipped differs[^]*^bounds differs/m,
  );
});

describe('chromeFlags', () => {
  afterEach(() => vi.unstubAllGlobals());
  function flagsWith(process, options) {
    vi.stubGlobal('process', process);
    const flags = chromeFlags(options);
    vi.unstubAllGlobals();
    return flags;
  }

  test('the software adapter is the default, and hardware does not force it', () => {
    expect(chromeFlags()).toEqual(chromeFlags({ adapter: 'software' }));
    expect(chromeFlags()).toEqual(
      expect.arrayContaining(['--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader']),
    );
    expect(chromeFlags({ adapter: 'hardware' })).toContain('--enable-unsafe-webgpu');
    expect(chromeFlags({ adapter: 'hardware' }).join()).not.toContain('swiftshader');
  });

  test('only root gives up the sandbox, and only Linux asks for Vulkan', () => {
    expect(flagsWith({ platform: 'linux', getuid: () => 0 })).toContain('--no-sandbox');
    expect(flagsWith({ platform: 'linux', getuid: () => 1000 })).not.toContain('--no-sandbox');
    expect(flagsWith({ platform: 'linux' })).toContain('--enable-features=Vulkan');
    expect(flagsWith({ platform: 'darwin' })).not.toContain('--enable-features=Vulkan');
    expect(flagsWith(undefined)).toEqual(flagsWith({ platform: 'linux' }));
  });

  test('each call gives a list of its own', () => {
    chromeFlags().push('--mine');
    expect(chromeFlags()).not.toContain('--mine');
  });

  test('an unknown adapter is refused', () => {
    expectError(
      () => chromeFlags({ adapter: 'gpu' }),
      'invalid-argument',
      /options\.adapter.*software.*hardware/,
    );
  });
});
