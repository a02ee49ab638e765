// What `update`, `encode`, a submit and `read` each see.
import { expect } from 'chai';
import { combine, createEngine, prepareCpu, transformReference, translation } from 'clipspace';
import fc from 'fast-check';
import { flat, random, xyz } from '../support/scenes.ts';
import { expectFailure, newDevice, runJob, spy, submit, test } from './harness.ts';

// Everything lies on a lattice of eighths, so that f32 is exact and every path must give the same numbers.
const eighths = (next, most) => Math.round(8 * next(-most, most)) / 8;
const shifts = (next, count) =>
  Float32Array.from(
    Array.from({ length: count }, () => [...translation([eighths(next, 3), eighths(next, 1), 0])]).flat(),
  );

/** For each key of an update: the numbers in one element, and how to make so many elements. */
const COLUMNS = {
  positions: [
    3,
    (next, count) => new Float32Array(3 * count).map((_, i) => eighths(next, i % 3 < 2 ? 1.5 : 1)),
  ],
  // They rise, so that fewer of them can do with fewer vertices.
  indices: [
    1,
    (next, count, { topology }) =>
      new Uint16Array(count).map((_, i) =>
        topology.endsWith('strip') && next() > 0.7 ? -1 : next(0, i / 2),
      ),
  ],
  instances: [16, shifts],
  skin: [16, shifts],
};

const JOBS = [
  {
    counts: { positions: 300 },
    outputs: ['clip', 'codes', 'visible', 'selected', 'bounds'],
    spatialIndex: true,
  },
  { counts: { positions: 6, instances: 9 }, outputs: ['visibleInstances'] },
  {
    counts: { positions: 20, indices: 40, instances: 3 },
    topology: 'line-strip',
    outputs: ['codes', 'visible', 'visibleInstances'],
  },
  {
    counts: { positions: 30, indices: 60 },
    topology: 'triangle-list',
    outputs: ['clip', 'visible'],
    passes: 'staged',
    spatialIndex: true,
  },
  { counts: { positions: 12, skin: 4 }, outputs: ['clip', 'selected'] },
];

/** The geometry that a job would have to be prepared with, to be as these arrays and counts leave it. */
function geometryOf({ topology }, columns) {
  const used = (key) => columns[key]?.data.slice(0, COLUMNS[key][0] * columns[key].count);
  const joints = { data: new Uint8Array(columns.positions.count).map((_, i) => i / 3), format: 'uint8' };
  const skin = columns.skin && { joints, matrices: used('skin') };
  return xyz(used('positions'), { topology, indices: used('indices'), instances: used('instances'), skin });
}

function scribble({ positions, indices, instances, skin }) {
  for (const array of [
    positions?.data ?? positions,
    indices,
    instances,
    skin?.matrices ?? skin,
    skin?.joints?.data,
  ])
    array?.fill?.(1000);
}

const plainly = (result) =>
  JSON.stringify(result, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value));

/** A job on the GPU, its twin on the CPU, and a model of what they should hold. */
async function lifeOf({ device, engine }, kind, next) {
  const spec = { topology: 'point-list', ...kind };
  const columnOf = (key, count) => ({ data: COLUMNS[key][1](next, count, spec), count });
  const fewer = (most) => (next() > 0 ? most : Math.floor(next(0, most + 1)));
  let columns = Object.fromEntries(
    Object.entries(spec.counts).map(([key, count]) => [key, columnOf(key, count)]),
  );
  const given = geometryOf(spec, columns);
  const preparing = Promise.all([engine.prepare(given, spec), prepareCpu(given, spec)]);
  scribble(given);
  const [[job, cpuJob], recorded, reads] = [await preparing, [], []];
  let wanted;

  const steps = {
    update() {
      const [after, update] = [{ ...columns }, {}];
      for (const key of Object.keys(columns).filter(() => next() > -0.2)) {
        const isCount = key !== 'skin' && next() > 0;
        const held = columns[key].data.length / COLUMNS[key][0];
        after[key] = isCount
          ? { ...columns[key], count: fewer(held) }
          : columnOf(key, fewer(spec.counts[key]));
        update[key] = isCount ? { count: after[key].count } : after[key].data.slice();
      }
      const codeOf = (action) => {
        try {
          action();
        } catch ({ code, message }) {
          return code ?? message;
        }
      };
      const refusal = codeOf(() => transformReference(geometryOf(spec, after), flat()));
      for (const each of [job, cpuJob]) expect(codeOf(() => each.update(update))).to.equal(refusal);
      if (!refusal) columns = after;
      scribble(update);
    },
    encode() {
      const view = flat({ model: shifts(next, 1), region: [0.1, 0.1, 1.1 + eighths(next, 0.5), 1.9] });
      const encoder = device.createCommandEncoder();
      job.encode(encoder, view);
      recorded.push([encoder.finish(), structuredClone(view)]);
      for (const array of [view.model, view.region]) array.fill(1000);
    },
    submit() {
      if (recorded.length === 0) steps.encode();
      const [[commands, view]] = recorded.splice(next(0, recorded.length), 1);
      device.queue.submit([commands]);
      wanted = plainly(transformReference(geometryOf(spec, columns), view, spec));
    },
    read: () => void (wanted && reads.push([job.read(), wanted])),
    run() {
      const view = flat({
        model: shifts(next, 1),
        region: [0.1, 0.1, 1.6, 0.1, 1.1 + eighths(next, 0.5), 1.9],
      });
      const outputs = spec.outputs.filter((_, i) => (i === 0 ? next() > 0 : next() > 0.3));
      if (outputs.length === 0) outputs.push(spec.outputs.at(-1));
      const expected = plainly(transformReference(geometryOf(spec, columns), view, { outputs }));
      for (const each of [job, cpuJob]) reads.push([each.run(view, { outputs }), expected]);
      for (const array of [view.model, view.region]) array.fill(1000);
      // The buffers now hold parts of two frames.
      wanted = undefined;
    },
    wait: () => Promise.allSettled(reads.map(([read]) => read)),
  };
  return {
    steps,
    async end() {
      for (const [read, expected] of reads) expect(plainly(await read)).to.equal(expected);
      for (const each of [job, cpuJob]) each.destroy();
      return reads.length;
    },
  };
}

test("any order of updates, encodes, submits, reads and runs gives the reference's answers", async (context) => {
  const steps = fc.array(
    fc.constantFrom('update', 'update', 'encode', 'submit', 'read', 'read', 'run', 'wait'),
    {
      minLength: 12,
      maxLength: 30,
    },
  );
  let reads = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...JOBS),
      fc.noShrink(fc.nat(9999)),
      steps,
      async (kind, seed, names) => {
        const life = await lifeOf(context, kind, random(seed));
        for (const name of names) await life.steps[name]();
        reads += await life.end();
      },
    ),
    { seed: 20261221, numRuns: 80 },
  );
  expect(reads).to.be.above(150);
});

test('a read has the count of the frame that was submitted, and into must fit that', async ({
  device,
  engine,
}) => {
  const points = xyz([0, 0, 0, 0, 0, 1, 0, 0, 0.5]);
  for (const output of ['window', 'normals']) {
    const job = await engine.prepare(
      { ...points, normals: points.positions },
      { outputs: [output, 'visible'] },
    );
    const into = await runJob(device, job, flat());
    job.update({ positions: { count: 1 } });
    expect(await job.read()).to.eql(into);
    expect((await job.read({ into }))[output]).to.equal(into[output]);
    submit(device, (encoder) => job.encode(encoder, flat()));
    await expectFailure(() => job.read({ into }), 'invalid-argument', /Float32Array\(4\)/);
    job.destroy();
  }
});

test('a job of combined parts can go down to the first', async ({ device, engine }) => {
  const { geometry } = combine([xyz([0, 0, 0]), { ...xyz([0, 0, 0]), model: translation([5, 0, 0]) }]);
  const job = await engine.prepare(geometry, { outputs: ['codes'] });
  job.update({ positions: new Float32Array(3), skin: geometry.skin.matrices.subarray(0, 16) });
  expect([...(await runJob(device, job, flat())).codes]).to.eql([0]);
  job.destroy();
});

const depthTexture = (device, layers = 1) =>
  device.createTexture({ size: [2, 2, layers], format: 'r32float', usage: GPUTextureUsage.TEXTURE_BINDING });
const occludedBy = (data) => flat({ occluder: { data, width: 2, height: 2 } });

test("a read fails if its frame's texture was destroyed before the submit, but not if after", async ({
  device,
  engine,
}) => {
  const job = await engine.prepare(xyz([0, 0, 0]), { outputs: ['selected'] });
  const [late, early] = [depthTexture(device), depthTexture(device)];
  submit(device, (encoder) => job.encode(encoder, occludedBy(late)));
  late.destroy();
  expect([...(await job.read()).selected]).to.eql([0]);

  device.pushErrorScope('validation');
  submit(device, (encoder) => (job.encode(encoder, occludedBy(early)), early.destroy()));
  expect(await device.popErrorScope()).not.to.equal(null);
  await expectFailure(() => job.read(), 'gpu-error', /textures/);
  expect([...(await runJob(device, job, flat())).selected]).to.eql([0]);
  job.destroy();
});

test('a texture of two layers is read, or in compatibility mode refused', async () => {
  const device = await newDevice({ featureLevel: 'compatibility' });
  const job = await (await createEngine({ device })).prepare(xyz([0, 0, 0]), { outputs: ['selected'] });
  const data = depthTexture(device, 2);
  const select = async () => [...(await runJob(device, job, occludedBy(data))).selected];
  if (data.textureBindingViewDimension) await expectFailure(select, 'invalid-buffer', /one layer/);
  else expect(await select()).to.eql([0]);
  device.destroy();
});

test('an engine destroys the textures of its frames in flight', async ({ device }) => {
  const engine = await createEngine({ device });
  const job = await engine.prepare(xyz([0, 0, 0]), { outputs: ['selected'] });
  const [create, destroyed] = [device.createTexture.bind(device), []];
  device.createTexture = (descriptor) => {
    const texture = create(descriptor);
    destroyed.push([texture, spy(texture, 'destroy')]);
    return texture;
  };
  submit(device, (encoder) => job.encode(encoder, occludedBy(new Float32Array(4))));
  delete device.createTexture;
  engine.destroy();
  expect(destroyed.map(([, calls]) => calls.length)).to.eql([1, 1, 1]);
});
