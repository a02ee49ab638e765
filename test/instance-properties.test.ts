// On random scenes, the CPU paths and `verify` agree with an oracle about which instances a view keeps.
import { expect, test } from 'vitest';
import { lookAt, orthographic, perspective, transformCpu, transformReference, verify } from 'clipspace';
import { range, transform } from './oracle/algebra.ts';
import { createRandom, randomPlacement } from './oracle/random.ts';
import { CONVENTIONS, toWindow } from './oracle/view.ts';
import { findWrongInstances, sortInstances } from './support/instance-oracle.ts';

const SCENES = 40;
const INSTANCES = 60;
const outputs = ['visibleInstances'];

/** A wall with a few patches in it, of which some are holes of one texel, and some hide nothing. */
function randomImage(random, view, isParallel) {
  const { x, y, width: across, height: down } = view.viewport;
  const pixelRatio = random.oneOf(1, 1, 2, 0.5, 1.25);
  const encoding = !isParallel && random.chance(0.3) ? 'distance' : 'window';
  const side = (end) => Math.round(pixelRatio * end) + random.oneOf(0, 0, 0, 5, -7);
  const width = side(x + across);
  const height = side(y + down);
  const depthAt = (distance) =>
    encoding === 'distance' ? distance : toWindow(view, transform(view.projection, [0, 0, -distance, 1]))[2];

  const data = new Float32Array(width * height).fill(depthAt(random.between(4, 12)));
  for (let patch = random.integer(0, 5); patch > 0; patch--) {
    const value = random.chance(0.2) ? random.oneOf(NaN, 0, -1) : depthAt(random.between(2, 40));
    const reach = random.oneOf(1, 1, 4, 30);
    const left = random.integer(0, width - 1);
    const top = random.integer(0, height - 1);
    for (let j = top; j < Math.min(top + reach, height); j++) {
      data.fill(value, j * width + left, j * width + Math.min(left + reach, width));
    }
  }
  return {
    data,
    width,
    height,
    pixelRatio,
    encoding,
    flipY: random.chance(0.5),
    tolerance: random.oneOf(0, 99),
  };
}

function randomScene(seed) {
  const random = createRandom(seed);
  const convention = Object.keys(CONVENTIONS)[seed % 4];
  const isParallel = random.chance(0.25);
  const isWide = random.chance(0.3);
  const origin = isWide ? random.vector(6e6) : [0, 0, 0];
  const at = (point) => point.map((value, axis) => value + origin[axis]);

  const volume = { near: 1, far: 50, convention };
  const view = {
    convention,
    projection: isParallel
      ? orthographic({ left: -12, right: 12, bottom: -9, top: 9, ...volume })
      : perspective({ fovY: 1, aspect: 4 / 3, ...volume }),
    orientation: lookAt(at([...random.vector(3, 2), 12]), origin, [0, 1, 0]),
    viewport: {
      x: random.oneOf(0, 0, 13, -9),
      y: random.oneOf(0, 0, 6.5, -4),
      width: random.integer(90, 170),
      height: random.integer(70, 130),
      ...random.oneOf({}, {}, { minDepth: 0.25, maxDepth: 0.75 }, { minDepth: 1, maxDepth: 0 }),
      ...random.oneOf({}, {}, { origin: 'top-left' }, { origin: 'bottom-left' }),
    },
  };
  if (random.chance(0.85)) view.instanceOccluder = randomImage(random, view, isParallel);
  if (random.chance(0.5)) view.instanceSize = [random.oneOf(0, 2, 4), random.oneOf(6, 20, Infinity)];

  const matrices = range(INSTANCES).flatMap(() => {
    const reach = random.oneOf(0.1, 0.3, 0.3, 1, 6);
    const factors = range(3).map(() => reach * random.between(0.3, 1) * random.oneOf(1, -1));
    return randomPlacement(random, factors, at([...random.vector(7, 2), random.between(-12, 12)]));
  });
  const geometry = {
    positions: { data: Float32Array.of(-1, -0.5, 0, 0.7, 1, random.oneOf(0, 1)), format: 'float32x3' },
    instances: (isWide ? Float64Array : Float32Array).from(matrices),
  };
  return { random, geometry, view };
}

const scenes = range(SCENES).map((seed) => {
  const scene = randomScene(seed);
  return { seed, ...scene, sorted: sortInstances(scene.geometry, scene.view) };
});
const ascending = (list) => Uint32Array.from(list).sort();

test('the scenes have many instances that are seen, many that are well hidden, and many between', () => {
  const counts = { kept: 0, hidden: 0, open: 0 };
  for (const { geometry, view, sorted } of scenes) {
    const unhidden = sortInstances(geometry, { ...view, instanceOccluder: undefined });
    counts.kept += sorted.kept.length;
    counts.hidden += sorted.dropped.length - unhidden.dropped.length;
    counts.open += sorted.open.length;
  }
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(3 * SCENES);
});

test.each([transformCpu, transformReference])(
  '%o keeps and drops what the oracle does, and verifies',
  (path) => {
    for (const { seed, geometry, view, sorted } of scenes) {
      const result = path(geometry, view, { outputs });
      expect(findWrongInstances(sorted, result.visibleInstances), `seed ${seed}`).toEqual({
        missing: [],
        extra: [],
      });
      expect(verify(geometry, view, result).mismatches, `seed ${seed}`).toEqual([]);
    }
  },
);

test('verify rejects each single instance that the oracle says is wrongly listed or left out', () => {
  for (const { seed, geometry, view, sorted } of scenes) {
    // One instance at a time, since a verdict holds only ten mismatches.
    const rejects = (instance, list) => {
      const alone = {
        ...geometry,
        instances: geometry.instances.subarray(16 * instance, 16 * instance + 16),
      };
      return !verify(alone, view, { visibleInstances: list }).ok;
    };
    const lacking = sorted.kept.filter((instance) => !rejects(instance, []));
    const having = sorted.dropped.filter((instance) => !rejects(instance, [0]));
    expect({ lacking, having }, `seed ${seed}`).toEqual({ lacking: [], having: [] });
  }
});

test('verify accepts either answer for an instance that is hidden, but not well hidden', () => {
  const none = { plane: 0, pixels: 0, sizeShare: 0, depth: 0 };
  for (const { seed, geometry, view } of scenes) {
    const { kept, open } = sortInstances(geometry, view, none);
    for (const list of [kept, [...kept, ...open]]) {
      expect(
        verify(geometry, view, { visibleInstances: ascending(list) }).mismatches,
        `seed ${seed}`,
      ).toEqual([]);
    }
  }
});

test('ranges that abut share the instances out exactly', () => {
  for (const { seed, random, geometry, view } of scenes) {
    const list = (instanceSize) =>
      transformCpu(geometry, { ...view, instanceSize }, { outputs }).visibleInstances;
    const bounds = [0, random.between(1, 5), random.between(5, 40), Infinity];
    const shares = range(3).flatMap((i) => [...list(bounds.slice(i, i + 2))]);
    expect(ascending(shares), `seed ${seed}`).toEqual(list(undefined));
  }
});
