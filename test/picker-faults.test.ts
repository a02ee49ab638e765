// What the picker does about each kind of fault on its GPU path, on a real device.
import { afterAll, expect, test } from 'vitest';
import { openModule } from '../scripts/lib/page.ts';

const page = await openModule('test/support/picker-faults.ts');
afterAll(page.close);

const answer = (depths, onGpu, skipped = 0) => ({ depths, onGpu, skipped });

test('a limit moves only the mesh that met it to the CPU', async () => {
  expect(await page.call('meetLimit')).toEqual({
    codes: ['limit-exceeded'],
    answers: [answer([2, 3], 1), answer([2, 3], 1)],
    attempts: 2,
  });
});

test('a job that the picker destroys while a call waits leaves the GPU in use', async () => {
  expect(await page.call('destroyJobMeanwhile')).toEqual([answer([2, 3], 2), answer([3], 1), answer([3], 1)]);
});

test.each(['device', 'engine'])('the CPU answers once the %s is destroyed', async (how) => {
  expect(await page.call('loseEngine', how)).toEqual([answer([2], 1), answer([2], 0)]);
});

test('a mesh in a bad pose is listed, and returns to the GPU when it is mended', async () => {
  const [spoilt, mended] = [answer([3], 1, 1), answer([2, 3], 2)];
  expect(await page.call('spoilPose')).toEqual([spoilt, mended, spoilt, mended]);
});

test('work that WebGPU refuses rejects the call', async () => {
  expect(await page.call('destroyBuffers')).toEqual({ error: 'gpu-error' });
});

test('a fault in preparing a job rejects the next call that needs it, and is then tried again', async () => {
  expect(await page.call('failToPrepare')).toEqual([{ error: 'A mistake.' }, answer([2], 1)]);
});
