import {
  frustum,
  lookAt,
  multiply,
  orthographic,
  perspective,
  rotation,
  scaling,
  transformPlane,
  translation,
} from 'clipspace';

export const CONVENTIONS = ['webgpu', 'webgpu-reversed', 'opengl', 'phigs'];
export const PER_VERTEX = ['clip', 'codes', 'ndc', 'window'];
export const ALL = [...PER_VERTEX, 'visible', 'clipped', 'bounds'];
export const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
export const HD = { width: 1920, height: 1080 };

/** A seeded source of numbers between two ends (xorshift). */
export function random(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (low = -1, high = 1) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return low + ((state >>> 0) / 2 ** 32) * (high - low);
  };
}

export const xyz = (numbers, more = {}) => ({
  positions: { data: new Float32Array(numbers), format: 'float32x3' },
  ...more,
});
export const xyzw = (numbers, more = {}) => ({
  positions: { data: new Float32Array(numbers), format: 'float32x4' },
  ...more,
});

export function cloud(count, seed = 1, size = 6, more = {}) {
  const next = random(seed);
  const data = new Float32Array(3 * count);
  for (let i = 0; i < data.length; i++) data[i] = next(-size, size);
  return { positions: { data, format: 'float32x3' }, ...more };
}

/** No transform at all, so that positions are clip coordinates. */
export const flat = (more = {}) => ({ projection: IDENTITY, viewport: { width: 2, height: 2 }, ...more });

/** A right angle of view, from 1 to 10 down -z. */
export const plainView = (convention = 'webgpu', more = {}) => ({
  projection: perspective({ fovY: Math.PI / 2, aspect: 1, near: 1, far: 10, convention }),
  viewport: { width: 200, height: 100 },
  convention,
  ...more,
});

/** An ordinary camera, which sees about half of a `cloud`. */
export const camera = (more = {}) => ({
  model: rotation([0, 1, 0], Math.PI / 6),
  orientation: lookAt([0, 2, 8], [0, 0, 0], [0, 1, 0]),
  projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 100, convention: more.convention }),
  viewport: HD,
  ...more,
});

/** Standing on the plane y = 0, looking level. */
export const groundView = (more = {}) => ({
  orientation: lookAt([0, 2, 0], [0, 2, -1], [0, 1, 0]),
  projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 1000 }),
  viewport: HD,
  ...more,
});

/** A close near plane and a distant far one, with the cursor in the middle. */
export const deepView = (more = {}) => ({
  projection: perspective({ fovY: 1, aspect: 16 / 9, near: 0.1, far: 2000, convention: more.convention }),
  viewport: HD,
  cursor: { x: 960, y: 540 },
  ...more,
});

/** A square of that plane, facing up. */
export const ground = (size, more = {}) =>
  xyz([-size, 0, -size, -size, 0, size, size, 0, size, size, 0, -size], {
    topology: 'triangle-list',
    indices: [0, 1, 2, 0, 2, 3],
    ...more,
  });

/** Any kind of view of a scene that is about `size` across, with the eye among it. */
export function randomView(seed, size = 1, planes = 0) {
  const next = random(seed);
  const vector = (length = 1) => [next() * length, next() * length, next() * length];
  const convention = CONVENTIONS[seed % 4];
  const [near, far] = [next(0.01, 1) * size, next(3, 12) * size];
  const sides = (reach) => ({
    left: -next(0.3, 1) * reach,
    right: next(0.3, 1) * reach,
    bottom: -next(0.3, 1) * reach,
    top: next(0.3, 1) * reach,
  });
  const projections = [
    frustum({ ...sides(2 * near), near, far, convention }),
    orthographic({ ...sides(4 * size), near: -near, far, convention }),
    perspective({ fovY: next(0.5, 2), aspect: next(0.5, 2), near, far: Infinity, convention }),
  ];
  return {
    model: multiply(
      translation(vector(size)),
      rotation(vector(), next(-3, 3)),
      scaling([next(0.5, 2), -next(0.5, 2), 1]),
    ),
    orientation: lookAt(vector(4 * size), vector(size), vector()),
    projection: projections[seed % 3],
    viewport: {
      x: next(0, 99),
      y: next(0, 99),
      width: next(300, 4000),
      height: next(300, 2000),
      minDepth: next(0, 0.3),
      maxDepth: next(0.6, 1),
    },
    convention,
    limits: seed % 5 ? undefined : { min: [0.1, 0.05, 0.1], max: [0.9, 0.8, 0.99] },
    clipPlanes: Array.from({ length: planes }, () => [...vector(), next(1, 4) * size]),
  };
}

export function randomInstances(count, seed, Type = Float32Array) {
  const next = random(seed);
  const matrices = new Type(16 * count);
  for (let i = 0; i < count; i++) {
    const scale = scaling([next(0.2, 1), next(0.2, 1), i % 2 ? -0.5 : 0.5]);
    matrices.set(
      multiply(
        translation([next(-3, 3), next(-3, 3), next(-3, 3)]),
        rotation([next(), next(), next()], next(-3, 3)),
        scale,
      ),
      16 * i,
    );
  }
  return matrices;
}

/** The view of a scene of fixtures/opengl.json. */
export function openGlView(scene) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const { call, args } = scene.projection;
  const [left, right, bottom, top, near, far] = args;
  const convention = 'opengl';
  const projection =
    call === 'perspective'
      ? perspective({ fovY: radians(args[0]), aspect: args[1], near: args[2], far: args[3], convention })
      : (call === 'frustum' ? frustum : orthographic)({ left, right, bottom, top, near, far, convention });
  const [degrees, ...axis] = scene.rotate;
  const model = multiply(
    translation(scene.translate),
    rotation(axis, radians(degrees)),
    scaling(scene.scale),
  );
  const [x, y, width, height] = scene.viewport;
  return {
    projection,
    orientation: lookAt(scene.lookAt.eye, scene.lookAt.center, scene.lookAt.up),
    model,
    viewport: { x, y, width, height, minDepth: scene.depthRange[0], maxDepth: scene.depthRange[1] },
    convention,
    clipPlanes: scene.clipPlanes.map((plane) => transformPlane(model, plane)),
  };
}

/** Element `i` of an array that holds four numbers for each. */
export const at = (array, i) => Array.from(array.subarray(4 * i, 4 * i + 4));
