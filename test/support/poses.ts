import { random, randomInstances } from './scenes.ts';

const values = (Type, length, value) => Type.from({ length }, (_, i) => value(i));

/** Four joints a vertex, some of weight 0, among `joints` matrices that mirror and scale unevenly. */
export function randomSkin(count, seed, joints = 7, [jointFormat, weightFormat] = ['uint16x4', 'float32x4']) {
  const next = random(seed);
  const width = Number(/x(\d)/.exec(jointFormat)?.[1] ?? 1);
  const most = { unorm8: 255, unorm16: 65535 }[weightFormat?.split('x')[0]];
  const shares = Array.from({ length: count }, () => {
    const raw = Array.from({ length: width }, (_, k) => (k > 0 && next() < -0.4 ? 0 : next(0.1, 1)));
    return raw.map((share) => share / raw.reduce((a, b) => a + b));
  }).flat();
  return {
    joints: { data: values(Array, width * count, () => Math.floor(next(0, joints))), format: jointFormat },
    weights: weightFormat && {
      data: shares.map((share) => (most ? Math.round(most * share) : share)),
      format: weightFormat,
    },
    matrices: randomInstances(joints, seed),
  };
}

/** Every third target has no normals, and every fourth a weight of 0. */
export function randomMorph(count, seed, targets = 3) {
  const next = random(seed);
  const offsets = (k) =>
    k % 2
      ? { data: values(Int8Array, 3 * count, () => next(-127, 127)), format: 'snorm8x3' }
      : { data: values(Float32Array, 3 * count, () => next()), format: 'float32x3' };
  return {
    targets: values(Array, targets, (k) => ({
      positions: offsets(k),
      normals: k % 3 === 2 ? undefined : offsets(k),
    })),
    weights: values(Array, targets, (k) => (k % 4 === 0 && targets > 1 ? 0 : next(-0.5, 0.5))),
  };
}
