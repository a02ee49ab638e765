// Whole instances, culled by their mesh's box.
import { expect } from 'chai';
import { add, lookAt, perspective, translation, verify } from 'clipspace';
import * as THREE from 'three';
import { randomMorph } from '../support/poses.ts';
import {
  camera,
  cloud,
  flat,
  HD,
  IDENTITY,
  random,
  randomInstances,
  randomView,
  xyz,
} from '../support/scenes.ts';
import { download, expectFailure, expectVerified, runJob, test, upload } from './harness.ts';

const outputs = ['visibleInstances'];

test("moved boxes are culled as three.js's Frustum culls them", ({ everyPath }) => {
  const [next, view] = [random(1), camera({ model: undefined })];
  const places = Array.from({ length: 3000 }, () => [next(-30, 30), next(-30, 30), next(-120, 20)]);
  const matrix = new THREE.Matrix4()
    .fromArray(view.projection)
    .multiply(new THREE.Matrix4().fromArray(view.orientation));
  const frustum = new THREE.Frustum().setFromProjectionMatrix(matrix, THREE.WebGPUCoordinateSystem);
  const box = () => new THREE.Box3().setFromArray([-1, 0, -2, 1, 3, 0]);
  const wanted = [...places.keys()].filter((i) =>
    frustum.intersectsBox(box().translate(new THREE.Vector3(...places[i]))),
  );
  expect(wanted.length).to.be.within(500, 2500);
  const geometry = xyz([-1, 3, 0, NaN, 9, 9, 1, 0, -2], {
    instances: Float32Array.from(places.flatMap((place) => [...translation(place)])),
  });
  return everyPath(geometry, view, { outputs }, ({ visibleInstances }) => {
    expect([...visibleInstances]).to.eql(wanted);
    for (const wrong of [wanted.slice(1), [...places.keys()]])
      expect(verify(geometry, view, { visibleInstances: wrong }).ok).to.equal(false);
  });
});

test('instances verify in any view, beside other outputs, and with a pose and its box', async ({
  everyPath,
}) => {
  for (let seed = 0; seed < 8; seed++) {
    const geometry = cloud(6, seed, 0.5, {
      instances: randomInstances(700, seed, seed % 2 ? Float64Array : Float32Array),
      topology: 'triangle-list',
    });
    geometry.instances[16 * 5] = NaN;
    if (seed > 5)
      Object.assign(geometry, { morph: randomMorph(6, seed), box: { min: [-2, -2, -2], max: [2, 2, 2] } });
    await everyPath(
      geometry,
      randomView(seed, 1, seed % 4),
      { outputs: seed % 4 ? outputs : [...outputs, 'window', 'visible'] },
      ({ visibleInstances }) => expect([...visibleInstances]).not.to.include(5),
    );
  }
});

test('an f64 instance on the Earth is culled to the centimetre', ({ everyPath }) => {
  const eye = [4e6, 3e6, 4e6];
  const view = {
    orientation: lookAt(eye, add(eye, [0, 0, -1]), [0, 1, 0]),
    projection: perspective({ fovY: Math.PI / 2, aspect: 1, near: 0.1, far: 99 }),
    viewport: HD,
  };
  const instances = Float64Array.from([5.01, 4.99].flatMap((x) => [...translation(add(eye, [x, 0, -5]))]));
  return everyPath(xyz([0, 0, 0, 1, 0, 0], { instances }), view, { outputs }, ({ visibleInstances }) =>
    expect([...visibleInstances]).to.eql([1]),
  );
});

test("a job's buffers hold the survivors' matrices and the arguments that draw them", async ({
  device,
  engine,
  other,
}) => {
  const instances = Float64Array.from([9, 0.5, -9, 0].flatMap((x) => [...translation([x, 0, 0])]));
  for (const [which, indices, drawn] of [
    [engine, undefined, 3],
    [other, [0, 1, 2, 2, 1, 0], 6],
  ]) {
    const job = await which.prepare(
      xyz([0, 0, 0, 0.1, 0, 0, 0, 0.1, 0], { instances, indices, topology: 'triangle-list' }),
      { outputs },
    );
    await runJob(device, job, flat());
    const { matrices, indirect } = job.buffers.visibleInstances;
    expect([...(await download(device, indirect))]).to.eql([drawn, 2, 0, 0, 0]);
    expect([...(await download(device, matrices, Float32Array)).subarray(0, 32)]).to.eql([
      ...translation([0.5, 0, 0]),
      ...IDENTITY,
    ]);
    job.update({
      positions: new Float32Array([9, 0, 0, 9, 0, 0, 9, 0, 0]),
      instances: instances.subarray(0, 48),
    });
    expect([...(await runJob(device, job, flat())).visibleInstances]).to.eql([2]);
    job.destroy();
  }
});

test('a million instances of a large mesh cost nothing for each vertex', async ({ device, engine }) => {
  const instances = new Float32Array(16e6);
  for (let i = 0; i < 1e6; i++) instances.set(IDENTITY.with(12, i / 1e4 - 50), 16 * i);
  const geometry = cloud(100_000, 1, 1, { instances });
  const job = await engine.prepare(geometry, { outputs });
  const result = await runJob(device, job, camera());
  job.destroy();
  expect(result.visibleInstances.length).to.be.within(1e5, 9e5);
  expectVerified(geometry, camera(), result);
  expect((await engine.transform(geometry, camera(), { outputs })).visibleInstances.join()).to.equal(
    result.visibleInstances.join(),
  );
});

test('a box that cannot be measured is asked for', async ({ device, engine }) => {
  const instances = Float32Array.from(IDENTITY);
  const positions = { data: upload(device, new Float32Array(3)), format: 'float32x3' };
  for (const geometry of [{ positions, instances }, cloud(1, 1, 1, { instances, morph: randomMorph(1, 1) })])
    await expectFailure(() => engine.prepare(geometry, { outputs }), 'invalid-geometry', /geometry.box/);
  await expectFailure(() => engine.prepare(cloud(1), { outputs }), 'invalid-geometry', /geometry.instances/);
});
