// The oldest three.js that is tested, against its own Raycaster, and apps that replace `Mesh.prototype.raycast`.
import { transformCpu } from 'clipspace';
import { createPicker, geometryOf, viewOf } from 'clipspace/three';
import * as THREE from 'three';
import * as OLDEST from 'three-oldest';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { random } from './support/scenes.ts';

afterEach(() => vi.restoreAllMocks());

const VIEWPORT = { width: 200, height: 200 };

function createCamera(three, isParallel = false) {
  const camera = isParallel
    ? new three.OrthographicCamera(-2, 2, 2, -2, 0.1, 100)
    : new three.PerspectiveCamera(45, 1, 0.1, 100);
  camera.rotateY(0.2).translateZ(5).updateMatrixWorld();
  return camera;
}

/** Every field that Raycaster gives, with its class. Ours may have more, which later versions added. */
function expectFields(got, wanted, path = 'hit') {
  if (typeof wanted === 'number') return expect(got, path).toBeCloseTo(wanted, 3);
  if (!wanted || wanted.isObject3D) return expect(got === wanted || (!got && !wanted), path).toBe(true);
  expect(got?.constructor, path).toBe(wanted.constructor);
  for (const key of Object.keys(wanted)) expectFields(got[key], wanted[key], `${path}.${key}`);
}

describe.each([OLDEST].map((three) => [three.REVISION, three]))('r%s', (_, three) => {
  const material = (side = three.FrontSide) => new three.MeshBasicMaterial({ side });
  const ball = () => new three.SphereGeometry(1, 12, 8);

  function morphed(isRelative, Kind = three.Mesh) {
    const geometry = ball();
    geometry.morphAttributes.position = [ball().scale(0.5, 1.3, 0.2).attributes.position];
    geometry.morphTargetsRelative = isRelative;
    const mesh = new Kind(geometry, material());
    mesh.morphTargetInfluences[0] = 0.4;
    return mesh;
  }

  function skinned() {
    const mesh = morphed(false, three.SkinnedMesh);
    const { geometry } = mesh;
    const { position } = geometry.attributes;
    const upper = Array.from({ length: position.count }, (_, v) => (position.getY(v) + 1) / 2);
    geometry.setAttribute(
      'skinIndex',
      new three.Uint16BufferAttribute(
        upper.flatMap(() => [0, 1, 0, 0]),
        4,
      ),
    );
    geometry.setAttribute(
      'skinWeight',
      new three.Float32BufferAttribute(
        upper.flatMap((w) => [1 - w, w, 0, 0]),
        4,
      ),
    );
    const bones = [new three.Bone(), new three.Bone()];
    mesh.add(...bones).bind(new three.Skeleton(bones));
    bones[1].rotation.z = 0.6;
    return mesh;
  }

  const SURFACES = {
    'a mesh with two sets of uvs'() {
      const geometry = ball();
      geometry.setAttribute(three.REVISION < 152 ? 'uv2' : 'uv1', geometry.attributes.normal);
      return new three.Mesh(geometry, material());
    },
    'a mesh with groups': () =>
      new three.Mesh(new three.BoxGeometry(2, 2, 2).toNonIndexed(), [0, 1, 2, 0, 1, 2].map(material)),
    'relative morph targets': () => morphed(true),
    'absolute morph targets': () => morphed(false),
    'a morphed skin': skinned,
    instances() {
      const mesh = new three.InstancedMesh(ball(), material(), 3);
      for (let i = 0; i < 3; i++) mesh.setMatrixAt(i, new three.Matrix4().makeTranslation(i - 1, 0, -i));
      return mesh;
    },
    'a sprite': () => new three.Sprite(new three.SpriteMaterial({ rotation: 0.5 })),
    'an LOD': () =>
      new three.LOD().addLevel(morphed(true), 0).addLevel(new three.Mesh(ball(), material()), 2),
  };

  test.each(Object.keys(SURFACES))('the picker gives the hits of its Raycaster on %s', async (name) => {
    const object = SURFACES[name]().rotateX(0.4).translateX(0.1);
    object.updateMatrixWorld();
    const [picker, next, raycaster] = [createPicker(object), random(1), new three.Raycaster()];
    let hits = 0;
    for (let i = 0; i < 80; i++) {
      const camera = createCamera(three, i % 2 === 1);
      const cursor = { x: next(50, 150), y: next(50, 150) };
      raycaster.setFromCamera({ x: cursor.x / 100 - 1, y: 1 - cursor.y / 100 }, camera);
      const [wanted] = raycaster.intersectObject(object, false);
      expectFields(await picker.pick(camera, VIEWPORT, cursor), wanted);
      if (wanted) hits++;
    }
    expect(hits).toBeGreaterThan(10);
    const selected = await picker.select(createCamera(three), VIEWPORT, [0, 0, 200, 200]);
    expect([selected.length, picker.skipped]).toEqual([object.isInstancedMesh ? 3 : 1, []]);
  });

  test.each(['Points', 'Line', 'LineLoop', 'LineSegments'])('and on %s', async (kind) => {
    const corners = [0, 1, 2, 3].map((i) => new three.Vector3(Math.cos(i), Math.sin(i), 0.2 * i));
    const object = new three[kind](new three.BufferGeometry().setFromPoints(corners));
    const [camera, raycaster] = [createCamera(three), new three.Raycaster()];
    raycaster.params.Line.threshold = raycaster.params.Points.threshold = 1e-4;
    const { x, y } = corners[2]
      .clone()
      .lerp(corners[3], object.isPoints ? 0 : 0.3)
      .project(camera);
    raycaster.setFromCamera({ x, y }, camera);
    const [wanted] = raycaster.intersectObject(object);
    expect(wanted.index).toBe(2);
    expectFields(
      await createPicker(object).pick(camera, VIEWPORT, { x: 100 + 100 * x, y: 100 - 100 * y }),
      wanted,
    );
  });

  test.each(Object.keys(SURFACES).slice(0, 6))('geometryOf and viewOf place the vertices of %s', (name) => {
    const [mesh, camera] = [SURFACES[name]().rotateX(0.4), createCamera(three)];
    const { window } = transformCpu(geometryOf(mesh), viewOf(camera, mesh, VIEWPORT));
    mesh.updateMatrixWorld();
    const { count } = mesh.geometry.attributes.position;
    const instances = mesh.isInstancedMesh ? 3 : 1;
    const stride = window.length / (count * instances);
    const matrix = new three.Matrix4();
    for (let i = 0; i < count * instances; i++) {
      mesh.getMatrixAt?.(Math.floor(i / count), matrix);
      const position = mesh.getVertexPosition(i % count, new three.Vector3()).applyMatrix4(matrix);
      const { x, y } = mesh.localToWorld(position).project(camera);
      expect(
        Math.hypot(window[stride * i] - 100 - 100 * x, window[stride * i + 1] - 100 + 100 * y),
      ).toBeLessThan(1e-3);
    }
  });
});

describe.each([THREE, OLDEST].map((three) => [three.REVISION, three]))('in r%s', (_, three) => {
  test.each([
    ['does nothing', () => {}],
    ['throws', () => expect.fail('Do not raycast.')],
  ])('a hit has its uv when Mesh.prototype.raycast %s', async (_, raycast) => {
    // The picker remembers what it has learnt of each three.js.
    vi.resetModules();
    const { createPicker } = await import('clipspace/three');
    vi.spyOn(three.Mesh.prototype, 'raycast').mockImplementation(raycast);
    const camera = new three.OrthographicCamera(-1, 1, 1, -1, -1, 1);
    const mesh = new three.Mesh(new three.PlaneGeometry(2, 2));
    const { uv } = await createPicker(mesh).pick(camera, VIEWPORT, { x: 50, y: 80 });
    expect(uv).toBeInstanceOf(three === THREE ? three.Vector2 : three.Vector3);

    const texture = new three.Texture();
    texture.offset.x = 0.5;
    texture.updateMatrix();
    expect([uv.x, uv.y]).toEqual([expect.closeTo(0.25), expect.closeTo(0.6)]);
    expect(texture.transformUv(uv).x).toBeCloseTo(0.75);
  });
});
