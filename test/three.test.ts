import * as THREE from 'three';
import { expect, test } from 'vitest';
import { transformReference } from 'clipspace';
import { geometryOf, viewOf } from 'clipspace/three';
import { expectClose, expectError } from './support/checks.ts';
import { at, HD } from './support/scenes.ts';
import { character, lookingAt, posedWindow } from './support/three.ts';

const run = (object, camera = lookingAt(), outputs = ['window', 'codes', 'visible']) =>
  transformReference(geometryOf(object), viewOf(camera, object, HD), { outputs });
const pixels = ({ window }) =>
  Array.from({ length: window.length / 4 }, (_, i) => at(window, i).slice(0, 2)).flat();

test.each(
  [true, false].flatMap((relative) =>
    ['attached', 'detached'].map((bindMode) => ({ relative, bindMode, quantised: relative })),
  ),
)('a character that has not been rendered is posed as three.js poses it: %o', (options) => {
  const mesh = character(options);
  expectClose(pixels(run(mesh)), posedWindow(mesh, lookingAt(), HD).flat(), 1e-3);
  expect(geometryOf(mesh).positions.data).toBe(mesh.geometry.attributes.position.array);
});

test.each([true, false])(
  'fixed children follow a group that has moved, whose matrixAutoUpdate is %s',
  (automatic) => {
    const [mesh, camera, sibling] = [character(), lookingAt(), new THREE.Object3D()];
    const [group, rig] = [mesh.parent.add(sibling), new THREE.Group().add(camera)];
    for (const root of [group, rig]) {
      root.updateMatrixWorld();
      root.traverse((object) => (object.matrixAutoUpdate = automatic && object === root));
      root.position.y += root === rig ? 1 : 0.5;
      if (!automatic) root.updateMatrix();
    }
    const got = pixels(run(mesh, camera));
    for (const root of [group, rig]) root.updateMatrixWorld();
    expect([sibling, mesh, camera].map(({ matrixWorld }) => matrixWorld.elements[13])).toEqual([0.6, 0.6, 2]);
    expectClose(got, posedWindow(mesh, camera, HD).flat(), 1e-3);
  },
);

test('a world matrix that three.js would leave alone is left alone', () => {
  const points = Object.assign(new THREE.Points(), { matrixAutoUpdate: false });
  points.matrixWorld.makeTranslation(1, 2, 3);
  expect([...viewOf(lookingAt(), points, HD).model.subarray(12)]).toEqual([1, 2, 3, 1]);
});

test('near and far are where the camera has them, in each of its depth conventions', () => {
  const points = new THREE.Points(
    new THREE.BufferGeometry().setFromPoints(
      [0.4, 0.6, 49, 51].map((depth) => new THREE.Vector3(0, 0.1, -depth)),
    ),
  );
  for (const make of [
    () => new THREE.PerspectiveCamera(50, 1, 0.5, 50),
    () => new THREE.OrthographicCamera(-1, 1, 1, -1, 0.5, 50),
  ]) {
    // What each renderer does to a camera.
    for (const state of [{}, { coordinateSystem: THREE.WebGPUCoordinateSystem }, { _reversedDepth: true }]) {
      const camera = Object.assign(make(), state);
      camera.updateProjectionMatrix();
      const result = run(points, camera);
      expect([...result.codes]).toEqual([16, 0, 0, 32]);
      expectClose(pixels(result), posedWindow(points, camera, HD).flat(), 1e-6);
    }
  }
});

test('draw ranges, half floats and the count of an InstancedMesh are followed', () => {
  const indexed = new THREE.Mesh(new THREE.BoxGeometry());
  indexed.geometry.setDrawRange(6, 9);
  expect([...geometryOf(indexed).indices]).toEqual([...indexed.geometry.index.array.subarray(6, 15)]);

  const line = new THREE.Line(new THREE.BufferGeometry());
  line.geometry.setAttribute(
    'position',
    new THREE.Float16BufferAttribute(
      [0, 0, 0, 1, 0, 0, 1, 0.5, 0, 0, 1, 1].map(THREE.DataUtils.toHalfFloat),
      3,
    ),
  );
  line.geometry.setDrawRange(1, Infinity);
  expectClose(pixels(run(line)), posedWindow(line, lookingAt(), HD).slice(1).flat(), 1e-6);
  expect([run(line).visible.length, run(new THREE.LineSegments(line.geometry)).visible.length]).toEqual([
    2, 1,
  ]);

  const copies = new THREE.InstancedMesh(new THREE.BoxGeometry(), undefined, 5);
  copies.setMatrixAt(1, new THREE.Matrix4().makeTranslation(99, 0, 0));
  copies.count = 3;
  expect([...run(copies, lookingAt(), ['visibleInstances']).visibleInstances]).toEqual([0, 2]);
});

test('what cannot be expressed is refused by name', () => {
  const heavy = character();
  heavy.geometry.attributes.skinWeight.setX(5, 2);
  for (const [object, name] of [
    [new THREE.Group(), /Group/],
    [new THREE.Sprite(), /Sprite/],
    [new THREE.LineLoop(), /LineLoop/],
    [new THREE.BatchedMesh(1, 3), /BatchedMesh/],
    [new THREE.Mesh(new THREE.InstancedBufferGeometry()), /InstancedBufferGeometry/],
    [new THREE.SkinnedMesh(new THREE.BoxGeometry()), /skeleton/],
    [heavy, /vertex 5.*normalizeSkinWeights/],
  ])
    expectError(() => geometryOf(object), 'invalid-geometry', name);
  expectError(() => viewOf(new THREE.ArrayCamera(), heavy, HD), 'invalid-argument', /ArrayCamera/);
});
