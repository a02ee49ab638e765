// WGSL lets an access past the end of a binding trap, or land anywhere. No adapter here does either, so this looks.
import { expect } from 'chai';
import { prepareDepthPyramid } from 'clipspace';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';
import { randomMorph, randomSkin } from '../support/poses.ts';
import { camera, cloud, randomInstances } from '../support/scenes.ts';
import { download, newDevice, runJob, submit, test, upload } from './harness.ts';
import './workgroups.ts';

/** The same WGSL, but every index into a runtime-sized array notes the array's number if it is too large. */
function instrumented(code, arrays) {
  const own = Array.from(
    code.matchAll(/var<storage[^>]*>(\w+):array<(?:\w+|atomic<u32>)>/g),
    ([, name]) => name,
  );
  const opening = new RegExp(`(?<![\\w.])(${[...own, '\\w+\\.list'].join('|')})\\[|[[\\]]`, 'g');
  const closings = [];
  const checked = code.replace(opening, (text, name) => {
    if (text === ']') return closings.pop();
    if (name && !arrays.includes(name)) arrays.push(name);
    closings.push(name ? `),arrayLength(&${name}),${arrays.indexOf(name)}u)]` : ']');
    return name ? `${name}[checkedIndex(u32(` : text;
  });
  return `${checked}
    @group(0) @binding(9) var<storage, read_write> overruns: array<atomic<u32>, 64>;
    fn checkedIndex(i: u32, length: u32, which: u32) -> u32 {
      if i >= length { atomicStore(&overruns[which], 1u); }
      return i;
    }`;
}

/** Has a device's kernels watched. Returns what lists the arrays that were overrun. */
function watchOverruns(device) {
  const [arrays, buffer] = [[], upload(device, new Uint32Array(64))];
  const adapt = (method, change) => {
    const original = device[method].bind(device);
    device[method] = (descriptor) => original({ ...descriptor, ...change(descriptor) });
  };
  const extra = {
    binding: 9,
    visibility: GPUShaderStage.COMPUTE,
    buffer: { type: 'storage' },
    resource: { buffer },
  };
  adapt('createShaderModule', ({ code }) => ({ code: instrumented(code, arrays) }));
  adapt(
    'createBindGroupLayout',
    ({ entries }) => entries[0].buffer?.hasDynamicOffset && { entries: [...entries, extra] },
  );
  adapt(
    'createBindGroup',
    ({ label, entries }) => label === 'clipspace view' && { entries: [...entries, extra] },
  );
  return async () => {
    const flags = await download(device, buffer);
    const known = ['words', 'indices', 'instances', 'codes', 'masks', 'candidates.list', 'pyramid'];
    expect(arrays).to.include.members(known);
    return arrays.filter((_, i) => flags[i]);
  };
}

test('no kernel reaches past the end of a binding, on either kind of adapter', async () => {
  const device = await newDevice({}, { requiredLimits: { maxStorageBuffersPerShaderStage: 9 } });
  const overrun = watchOverruns(device);
  const indices = upload(
    device,
    new Uint32Array(3 * 1001).map((_, i) => (i % 700 ? i % 301 : 1e9)),
  );
  const jobs = [
    [
      cloud(1001, 1, 6, { instances: randomInstances(3, 1) }),
      ['window', 'selected', 'picked', 'nearest', 'touched', 'visibleInstances'],
    ],
    [
      cloud(301, 1, 1, {
        topology: 'triangle-list',
        indices: { data: indices, format: 'uint32', count: 3 * 1001 },
      }),
      ['visible', 'picked'],
    ],
    [cloud(3, 1, 1, { instances: randomInstances(301, 1) }), ['visibleInstances']],
    [cloud(33, 1, 6, { morph: randomMorph(33, 1), skin: randomSkin(33, 1) }), ['codes']],
  ];
  // The levels have 17 by 11, 9 by 6 and 5 by 3 cells, which fill a buffer of 256 words to its end.
  const occluder = { data: new Float32Array(65 * 41), width: 65, height: 41, pixelRatio: 1 / 30 };
  for (const software of [true, false]) {
    const tuning = { ...tuningFor(device), software };
    const engine = await engineOn(device, tuning);
    const pyramid = await prepareDepthPyramid(engine);
    submit(device, (encoder) => pyramid.encode(encoder, camera({ occluder })));
    const view = camera({ cursor: { x: 960, y: 540, radius: 300 }, instanceOccluder: pyramid });
    for (const [geometry, outputs] of jobs) {
      const job = await engine.prepare(geometry, { outputs, spatialIndex: !geometry.skin });
      // The plain way, and then by the index.
      for (const breakEven of [0, 2]) {
        tuning.breakEven = breakEven;
        await runJob(device, job, view);
      }
    }
  }
  expect(await overrun()).to.eql([]);
  device.destroy();
});
