// The benchmark's three.js scenes are what they are said to be, and its checks and targets tell right from wrong.
import { describe, expect, test } from 'vitest';
import { checkAnswers, findExpectedAnswers } from '../bench/contenders/hover-check.ts';
import * as methods from '../bench/contenders/hover-methods.ts';
import { createHoverRunner } from '../bench/contenders/three-hover.ts';
import { buildScene } from '../bench/scenes/index.ts';
import { fixBounds } from '../bench/scenes/stage.ts';
import { formatReport } from '../bench/table.ts';

/** Checks the method that `setUp` makes for a scene. */
async function check(name, size, setUp) {
  const expected = await findExpectedAnswers(buildScene(name, size));
  const scene = buildScene(name, size);
  return checkAnswers(scene, setUp(scene), expected);
}

describe('the check of a hover', () => {
  test('passes a tree that is refitted, and fails one that is not', async () => {
    await check('twistingColumn', 20_000, methods.withRefittedSkinnedMeshBvh);
    await expect(check('twistingColumn', 20_000, methods.withSkinnedMeshBvh)).rejects.toThrow('It hit');
  });

  test('fails Raycaster when a bounding sphere is too small', async () => {
    const withSmallSphere = (scene) => {
      fixBounds(scene.root.geometry, 0.1);
      return methods.withRaycaster(scene);
    };
    await check('trail', 100, methods.withRaycaster);
    await expect(check('trail', 100, withSmallSphere)).rejects.toThrow(
      'It hit nothing, where Raycaster hits object 0, segment 0.',
    );
  });

  test("fails ObjectBVH, which leaves out an instance's morph", async () => {
    await expect(check('morphedInstances', 1024, methods.withRefittedObjectBvh)).rejects.toThrow('It hit');
  });

  test('fails a contender that never hits, even where the timed cursor is on nothing', async () => {
    await expect(check('morphsBehind', 1000, () => ({ pick: () => null }))).rejects.toThrow('It hit nothing');
  });

  test('fails the right face at the wrong distance', async () => {
    const withLongRays = (scene) => ({
      pick(pointer) {
        const hit = methods.withRaycaster(scene).pick(pointer);
        return hit && { ...hit, distance: hit.distance + 0.001 };
      },
    });
    await expect(check('groups', 100, withLongRays)).rejects.toThrow('at a distance of');
  });

  test('refuses a scene in which it could not fail', async () => {
    await expect(findExpectedAnswers(buildScene('balls', 0))).rejects.toThrow('No checked cursor');
  });
});

test.each([
  ['boxesBehind', 2000],
  ['morphsBehind', 200],
  ['robots', 100],
])('the timed cursor of %s is on nothing', (name, size) => {
  const scene = buildScene(name, size);
  const { pick } = methods.withRaycaster(scene);
  const hits = Array.from({ length: 50 }, (_, frame) => pick(scene.point(frame)));
  expect(hits.filter(Boolean)).toEqual([]);
});

test('a robot has five skinned meshes on forty bones', () => {
  const [robot] = buildScene('robots', 1).root.children;
  const limbs = robot.getObjectsByProperty('isSkinnedMesh', true);
  expect(limbs.map((limb) => limb.skeleton.bones.length)).toEqual([40, 40, 40, 40, 40]);
});

test('each timed pick follows a frame of its own', async () => {
  const log = [];
  const scene = { ...buildScene('balls', 1), animate: (frame) => log.push(frame) };
  const runner = await createHoverRunner(scene, { pick: () => void log.push('pick') }, []);
  await runner.run(3);
  expect(log).toEqual([0, 'pick', 1, 'pick', 2, 'pick']);
});

test.each([
  ['picker-forest', 'picker.pick', 0.15, 0.1, '0.75 3 1 aim'],
  ['picker-forest', 'picker.pick', 0.5, 0.1, '2.5 3 1 floor'],
  ['picker-forest', 'picker.pick', 0.8, 0.1, '4 3 1 neither'],
  ['raycast-skin', 'raycast', 2, 100, '50 10 40 aim'],
  ['raycast-skin', 'raycast', 5, 100, '20 10 40 floor'],
  ['raycast-skin', 'raycast', 20, 100, '5 10 40 neither'],
])('in %s, %s at %d ms beside Raycaster at %d is reported as "%s"', (name, contender, ours, peer, cells) => {
  const row = { case: name, size: 1, spread: 0, gpuMilliseconds: null, perSecond: 1 };
  const rows = [
    { ...row, contender: 'three.js Raycaster', role: 'yardstick', milliseconds: peer },
    { ...row, contender, role: 'ours', milliseconds: ours },
  ];
  const lines = formatReport({ adapter: {}, rows }).split('\n');
  const line = lines.find((text) => text.startsWith(`${name}:`));
  expect(line.split(/ {2,}/).slice(1).join(' ')).toBe(cells);
});
