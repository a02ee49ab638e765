// Real clicks on a react-three-fiber page, whose events call `raycast`.
import { afterAll, expect, test } from 'vitest';
import { openModule } from '../../scripts/lib/page.ts';

const { page, call, close } = await openModule('test/support/fiber-page.ts');
afterAll(close);
await call('mount');

/** Clicks at a point of the scene, and returns the events that follow. */
async function clickAt(x, y) {
  await page.mouse.click(300 + 100 * x, 200 - 100 * y);
  return call('takeEvents');
}

function hitAt(x, y, distance, fields) {
  return [
    { ...fields, x: expect.closeTo(x, 5), y: expect.closeTo(y, 5), distance: expect.closeTo(distance, 5) },
  ];
}

test('a click finds its instance, and one between instances is a miss', async () => {
  for (const instanceId of [0, 1, 2]) {
    expect(await clickAt(instanceId, 0.2)).toEqual(
      hitAt(instanceId, 0.2, 4.75, { name: 'cubes', instanceId }),
    );
  }
  expect(await clickAt(0.5, 0)).toEqual(['missed']);
});

test('a click finds a skin where its bone has taken it', async () => {
  expect(await clickAt(-2.25, 0)).toEqual(hitAt(-2.25, 0, 5, { name: 'skin' }));
  expect(await clickAt(-2.25, 1.5)).toEqual(['missed']);
  await call('raiseBone');
  expect(await clickAt(-2.25, 1.5)).toEqual(hitAt(-2.25, 1.5, 5, { name: 'skin' }));
  expect(await clickAt(-2.25, 0)).toEqual(['missed']);
});
