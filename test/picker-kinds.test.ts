// The picker among what apps put round their models: filters, maps, helpers, and objects that are broken.
import { transformCpu } from 'clipspace';
import { createPicker, viewOf } from 'clipspace/three';
import * as THREE from 'three';
import { TransformControls } from 'three/addons/controls/TransformControls.js';
import { VertexNormalsHelper } from 'three/addons/helpers/VertexNormalsHelper.js';
import { Line2 } from 'three/addons/lines/Line2.js';
import { LineGeometry } from 'three/addons/lines/LineGeometry.js';
import { Wireframe } from 'three/addons/lines/Wireframe.js';
import { WireframeGeometry2 } from 'three/addons/lines/WireframeGeometry2.js';
import { GroundedSkybox } from 'three/addons/objects/GroundedSkybox.js';
import { Lensflare } from 'three/addons/objects/Lensflare.js';
import { Reflector } from 'three/addons/objects/Reflector.js';
import { Refractor } from 'three/addons/objects/Refractor.js';
import { ShadowMesh } from 'three/addons/objects/ShadowMesh.js';
import { Sky } from 'three/addons/objects/Sky.js';
import { Water } from 'three/addons/objects/Water.js';
import { CSS2DObject } from 'three/addons/renderers/CSS2DRenderer.js';
import * as NEXT from 'three-next';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { JobCache } from '../src/three/picker/jobs.ts';
import { character } from './support/three.ts';

afterEach(() => vi.restoreAllMocks());

const VIEWPORT = { width: 100, height: 100 };
const MIDDLE = { x: 50, y: 50 };
const ALL = [0, 0, 100, 100];
const square = (z = 0) => new THREE.Mesh(new THREE.PlaneGeometry(2, 2)).translateZ(z);
const objectsOf = (hits) => hits.map(({ object }) => object);
const through = (...points) =>
  new THREE.BufferGeometry().setFromPoints(points.map((xyz) => new THREE.Vector3(...xyz)));

function updated(object) {
  object.updateMatrixWorld();
  return object;
}
const sceneOf = (...objects) => updated(new THREE.Scene().add(...objects));
const ahead = () => updated(new THREE.PerspectiveCamera(90, 1, 0.1, 100).translateZ(5));

describe('filter', () => {
  test('leaves an object out with all that is under it, and is asked afresh at each call', async () => {
    const [child, back, broken] = [square(1), square(-1), square().translateX(0.1)];
    broken.material = null;
    const helper = square().add(child, broken);
    const scene = sceneOf(helper, back);
    let unwanted = helper;
    const filter = vi.fn((object) => object !== unwanted);
    const picker = createPicker(scene, { filter });

    expect(objectsOf(await picker.pickAll(ahead(), VIEWPORT, MIDDLE))).toEqual([back]);
    expect(filter.mock.calls).toEqual([[scene], [helper], [back]]);
    expect([await picker.select(ahead(), VIEWPORT, ALL), picker.skipped]).toEqual([[{ object: back }], []]);
    unwanted = back;
    expect(objectsOf(await picker.pickAll(ahead(), VIEWPORT, MIDDLE))).toEqual([child, helper]);
    expect(objectsOf(picker.skipped)).toEqual([broken]);
    unwanted = scene;
    expect(await picker.pick(ahead(), VIEWPORT, MIDDLE)).toBe(null);
  });

  test("is read as an array's filter is, and must be a function that answers at once", async () => {
    const mesh = square();
    const picker = createPicker(mesh, { filter: (object) => object.userData.isPickable });
    expect(await picker.pick(ahead(), VIEWPORT, MIDDLE)).toBe(null);
    mesh.userData.isPickable = 1;
    expect((await picker.pick(ahead(), VIEWPORT, MIDDLE)).object).toBe(mesh);

    for (const filter of [null, true, [mesh]]) {
      expect(() => createPicker(mesh, { filter })).toThrow(/options.filter/);
    }
    const waiting = createPicker(mesh, { filter: async () => false });
    await expect(waiting.pick(ahead(), VIEWPORT, MIDDLE)).rejects.toThrow(/promise/);
  });

  test('throws nothing prepared away, whether it toggles or throws', async () => {
    const destroy = vi.spyOn(JobCache.prototype, 'destroy');
    const [front, back] = [square(1), square()];
    const mistake = new TypeError('The filter has a mistake.');
    let rule = () => true;
    const picker = createPicker(sceneOf(front, back), { filter: (object) => rule(object) });
    const pickAll = async () => objectsOf(await picker.pickAll(ahead(), VIEWPORT, MIDDLE));

    expect(await pickAll()).toEqual([front, back]);
    rule = (object) => object !== front;
    expect(await pickAll()).toEqual([back]);
    rule = (object) => {
      if (object === front) throw mistake;
      return true;
    };
    await expect(pickAll()).rejects.toBe(mistake);
    expect(picker.skipped).toEqual([]);
    rule = () => true;
    expect(await pickAll()).toEqual([front, back]);
    expect(destroy).not.toHaveBeenCalled();
    picker.destroy();
    expect(destroy).toHaveBeenCalledTimes(2);
  });
});

describe('a projection that holds the view too', () => {
  /** Folds a camera into one matrix, as a map hands it over. */
  function combine(camera, Kind = THREE.Camera) {
    const combined = new Kind();
    combined.projectionMatrix.multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    return combined;
  }

  /** A point, a line and two squares, one behind another along z, seen from 5 along it. All are placed by `frame`. */
  function stage(frame, camera) {
    const things = [
      new THREE.Points(through([0.1, 0.2, 3])),
      new THREE.Line(through([-1, 0.2, 2], [1, 0.2, 2])),
      square(1),
      square(-1),
    ];
    const scene = new THREE.Group().add(...things.toReversed());
    scene.applyMatrix4(frame);
    camera.matrixWorldInverse
      .copy(frame)
      .multiply(new THREE.Matrix4().makeTranslation(0.1, 0.2, 5))
      .invert();
    return { things, scene: updated(scene) };
  }

  // In Mercator coordinates the whole world is 1 wide, and a metre is about 3e-8.
  const FRAMES = [
    ['turned', 1, (m) => m.makeRotationFromEuler(new THREE.Euler(1, 2, 3)).setPosition(40, -7, 9)],
    ['moved along z', 1, (m) => m.setPosition(0, 0, 20)],
    ['turned about', 1, (m) => m.makeScale(-1, 1, -1).setPosition(0, 0, 20)],
    [
      'in Mercator coordinates',
      3e-8,
      (m) =>
        m
          .makeRotationX(1)
          .scale(new THREE.Vector3(3e-8, 3e-8, 3e-8))
          .setPosition(0.91, 0.61, 0),
    ],
  ];
  const LENSES = [
    ['perspective', 0, () => new THREE.PerspectiveCamera(90, 1, 0.5, 100)],
    ['parallel', 0.5, () => new THREE.OrthographicCamera(-3, 3, 3, -3, 0.5, 100)],
  ];

  describe.each(LENSES)('%s', (_, start, createCamera) => {
    test.each(FRAMES)('gives distances from the eye or the near plane: %s', async (_, unit, place) => {
      const [frame, camera] = [place(new THREE.Matrix4()), createCamera()];
      const { things, scene } = stage(frame, camera);
      const picker = createPicker(scene);
      for (const Kind of [THREE.Camera, camera.constructor]) {
        const combined = combine(camera, Kind);
        const hits = await picker.pickAll(combined, VIEWPORT, MIDDLE);
        expect(objectsOf(hits)).toEqual(things);
        [3, 2, 1, -1].forEach((z, i) => {
          expect(hits[i].distance / unit).toBeCloseTo(5 - z - start, 4);
          const wanted = new THREE.Vector3(0.1, 0.2, z).applyMatrix4(frame);
          expect(hits[i].point.distanceTo(wanted) / unit).toBeLessThan(1e-4);
        });
        expect((await picker.pick(combined, VIEWPORT, MIDDLE)).object).toBe(things[0]);
        expect(objectsOf(await picker.select(combined, VIEWPORT, ALL))).toEqual(things.toReversed());
        expect(objectsOf(await picker.select(combined, VIEWPORT, [0, 0, 5, 5]))).toEqual([]);

        const view = viewOf(combined, things[0], VIEWPORT);
        const { window } = transformCpu({ positions: { data: [0.1, 0.2, 3], format: 'float32x3' } }, view);
        expect([window[0], window[1]]).toEqual([expect.closeTo(50, 3), expect.closeTo(50, 3)]);
      }
    });
  });

  test('selects no face that is turned just away, far from the origin', async () => {
    const camera = new THREE.PerspectiveCamera(90, 1, 0.5, 100);
    // In f32, the wall's x would round to the other side of the eye's.
    camera.position.set(4e6 + 0.05, 0, 5);
    const wall = square()
      .translateX(4e6 + 0.1)
      .rotateY(Math.PI / 2);
    const picker = createPicker(updated(wall));
    expect(await picker.select(combine(updated(camera)), VIEWPORT, ALL)).toEqual([]);
    wall.material = new THREE.MeshBasicMaterial({ side: THREE.BackSide });
    expect(await picker.select(combine(camera), VIEWPORT, ALL)).toEqual([{ object: wall }]);
  });

  test('leaves an orthographic camera with a negative near plane its own plane', async () => {
    const camera = updated(new THREE.OrthographicCamera(-3, 3, 3, -3, -10, 10));
    expect((await createPicker(updated(square(2))).pick(camera, VIEWPORT, MIDDLE)).distance).toBeCloseTo(-2);
  });

  test('finds the level and the sprite that three.js draws', async () => {
    const camera = new THREE.PerspectiveCamera(90, 1, 0.5, 100).rotateY(0.5).translateZ(5);
    const combined = combine(updated(camera));
    const lod = updated(new THREE.LOD().addLevel(square(), 0).addLevel(square(), 0.1).translateZ(0.2));
    const { object } = await createPicker(lod).pick(combined, VIEWPORT, MIDDLE);
    lod.update(combined);
    expect(lod.children.filter(({ visible }) => visible)).toEqual([object]);

    // The shader keeps the quad in the camera's xy, and does not take this matrix to be a perspective.
    const sprite = new THREE.Sprite(new THREE.SpriteMaterial({ sizeAttenuation: false }));
    const { x, y } = new THREE.Vector3(0.25, 0.4, 0).project(camera);
    const hit = await createPicker(sprite).pick(combined, VIEWPORT, { x: 50 + 50 * x, y: 50 - 50 * y });
    expect(hit.uv.toArray()).toEqual([expect.closeTo(0.75, 4), expect.closeTo(0.9, 4)]);
  });
});

describe.each([THREE, NEXT].map((three) => [three.REVISION, three]))('in r%s', (_, three) => {
  test.each(['uv', 'uv1', 'normal'])('a hit goes without a %s whose array is freed', async (name) => {
    for (const array of [null, new Float32Array(1)]) {
      const geometry = new three.PlaneGeometry(2, 2);
      geometry.setAttribute('uv1', geometry.attributes.uv.clone());
      geometry.attributes[name].array = array;
      const hit = await createPicker(new three.Mesh(geometry)).pick(ahead(), VIEWPORT, MIDDLE);
      const fields = ['uv', 'uv1', 'normal'];
      expect(fields.filter((field) => !(field in hit))).toEqual([name]);
      expect(hit.distance).toBeCloseTo(5);
    }
  });
});

describe('an object that cannot be read', () => {
  const throwing = (object, key) =>
    Object.defineProperty(object, key, {
      get() {
        throw new RangeError(`No ${key} today.`);
      },
    });
  const skinned = () => updated(character().parent).children[0];
  const BROKEN = [
    ['no geometry', () => square(), (mesh) => (mesh.geometry = null), /no geometry/],
    ['no material', () => square(), (mesh) => (mesh.material = null), /no material/],
    ['a plain object for a geometry', () => square(), (mesh) => (mesh.geometry = {}), /TypeError/],
    ['a null clipping plane', () => square(), (mesh) => (mesh.material.clippingPlanes = [null]), /TypeError/],
    ['no bone inverses', skinned, (mesh) => (mesh.skeleton.boneInverses = []), /TypeError|inverse/i],
    [
      'a null level',
      () => new THREE.LOD().add(new THREE.Group()),
      (lod) => lod.levels.push(null, null),
      /TypeError/,
    ],
    ...['geometry', 'material', 'visible', 'layers', 'matrixWorld'].map((key) => [
      `a getter for ${key} that throws`,
      () => square(),
      (mesh) => throwing(mesh, key),
      new RegExp(`RangeError: No ${key} today`),
    ]),
  ];

  test.each(BROKEN)(
    'is listed, and stops neither its children nor the rest: %s',
    async (_, create, harm, reason) => {
      const [broken, child, other] = [create(), square(-1), square(-2)];
      const scene = sceneOf(broken.add(child), other);
      harm(broken);
      const picker = createPicker(scene);
      for (const ask of [
        () => picker.pickAll(ahead(), VIEWPORT, MIDDLE),
        () => picker.select(ahead(), VIEWPORT, ALL),
      ]) {
        expect(objectsOf(await ask()).map(({ id }) => id)).toEqual([child.id, other.id]);
        const listed = picker.skipped.map(({ object, reason }) => [object.id, reason]);
        expect(listed).toEqual([[broken.id, expect.stringMatching(reason)]]);
      }
    },
  );
});

describe("three.js's helpers and addons", () => {
  const plane = () => new THREE.PlaneGeometry(2, 2);
  const lit = (Light) => updated(new Light().translateY(-0.5));
  const ODD = {
    ArrowHelper: () => new THREE.ArrowHelper(),
    AxesHelper: () => new THREE.AxesHelper(),
    BoxHelper: () => new THREE.BoxHelper(square()),
    CameraHelper: () => new THREE.CameraHelper(updated(new THREE.PerspectiveCamera(50, 1, 1, 3))),
    DirectionalLightHelper: () => new THREE.DirectionalLightHelper(lit(THREE.DirectionalLight)),
    GridHelper: () => new THREE.GridHelper().translateY(-1),
    GroundedSkybox: () => new GroundedSkybox(new THREE.Texture(), 2, 20, 8),
    HemisphereLightHelper: () => new THREE.HemisphereLightHelper(lit(THREE.HemisphereLight), 1),
    Lensflare: () => new Lensflare(),
    Line2: () => new Line2(new LineGeometry().setPositions([0, 0, 0, 1, 1, 0])),
    PlaneHelper: () => new THREE.PlaneHelper(new THREE.Plane(new THREE.Vector3(0, 0, 1))),
    PointLightHelper: () => new THREE.PointLightHelper(lit(THREE.PointLight), 1),
    Reflector: () => new Reflector(plane()),
    Refractor: () => new Refractor(plane()),
    ShadowMesh: () => new ShadowMesh(square()),
    SkeletonHelper: () => new THREE.SkeletonHelper(updated(character().parent)),
    Sky: () => new Sky().translateZ(-2),
    VertexNormalsHelper: () => new VertexNormalsHelper(square()),
    Water: () => new Water(plane()),
    Wireframe: () => new Wireframe(new WireframeGeometry2(plane())),
  };

  test.each(Object.keys(ODD))('every part of the %s is selected, and it is hit', async (name) => {
    const scene = sceneOf(ODD[name]());
    const parts = [];
    scene.traverseVisible((object) => object.geometry && parts.push(object.id));
    const picker = createPicker(scene);
    const selected = await picker.select(ahead(), VIEWPORT, ALL);
    expect([selected.map(({ object }) => object.id), picker.skipped]).toEqual([parts, []]);
    const hit = await picker.pick(ahead(), VIEWPORT, { ...MIDDLE, radius: 30 });
    expect([parts.includes(hit.object.id), picker.skipped]).toEqual([true, []]);
  });

  test("a gizmo's arrow is hit, and its hidden handles and plane are not", async () => {
    const [camera, mesh] = [ahead(), square(-1)];
    const controls = new TransformControls(camera);
    const scene = sceneOf(mesh, controls.attach(mesh).getHelper());
    const picker = createPicker(scene);
    const hits = await picker.pickAll(camera, VIEWPORT, { x: 57, y: 50 });
    expect(new Set(hits.map(({ object }) => object.name))).toEqual(new Set(['X', '']));
    expect(hits.every(({ object }) => object.material.visible && object.parent.visible)).toBe(true);
    expect(picker.skipped).toEqual([]);
  });

  test('a label that the page draws is listed', async () => {
    const label = new CSS2DObject({ style: {}, setAttribute() {} });
    const picker = createPicker(sceneOf(label));
    expect(await picker.pick(ahead(), VIEWPORT, MIDDLE)).toBe(null);
    expect(picker.skipped).toEqual([{ object: label, reason: expect.stringMatching(/element of the page/) }]);
  });
});
