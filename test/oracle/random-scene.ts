// This file makes a random view of a random geometry, with a cursor, a region and an occluder.
import { mix, range, transform } from './algebra.ts';
import { unlessClose, OPEN } from './margins.ts';
import { clipPrimitives, visiblePrimitives } from './primitives.ts';
import { randomGeometry, randomKind } from './random-geometry.ts';
import { createRandom, randomAffine, randomPlacement } from './random.ts';
import { xy } from './screen.ts';
import { outputVertices } from './vertices.ts';
import { CONVENTIONS, toWindow } from './view.ts';

/** Returns an off-centre projection that takes the distances `near` and `far` to the convention's planes. */
function randomProjection(random, { low, nearZ, farZ }, { isParallel, near, far }) {
  const [zoomX, zoomY] = range(2).map((axis) => random.between(0.6, 1) * (1 - low[axis]));
  const [centreX, centreY] = range(2).map((axis) => low[axis] + random.between(0.4, 0.6) * (1 - low[axis]));
  if (isParallel) {
    const slope = (nearZ - farZ) / (far - near);
    return [
      zoomX / 4,
      0,
      0,
      0,
      0,
      zoomY / 4,
      0,
      0,
      0,
      0,
      slope,
      0,
      centreX,
      centreY,
      nearZ + slope * near,
      1,
    ];
  }
  // NPC z is a + b / distance.
  const b = (nearZ - farZ) / (1 / near - 1 / far);
  const a = farZ - b / far;
  return [zoomX, 0, 0, 0, 0, zoomY, 0, 0, -centreX, -centreY, -a, -1, 0, 0, b, 0];
}

function randomViewport(random) {
  const viewport = { width: random.integer(200, 400), height: random.integer(200, 400) };
  if (random.chance(0.4)) Object.assign(viewport, { x: random.integer(-30, 60), y: random.integer(-30, 60) });
  if (random.chance(0.3))
    Object.assign(viewport, { minDepth: random.between(0, 0.3), maxDepth: random.between(0.6, 1) });
  if (random.chance(0.4)) viewport.origin = random.oneOf('top-left', 'bottom-left');
  return viewport;
}

/** The limits cut into the volume, and in x and y may reach beyond it. */
function randomLimits(random, { low }) {
  const inset = (axis) => random.between(axis === 2 ? 0 : -0.2, axis === 2 ? 0.1 : 0.3) * (1 - low[axis]);
  return {
    min: range(3).map((axis) => low[axis] + inset(axis)),
    max: range(3).map((axis) => 1 - inset(axis)),
  };
}

function randomCamera(random, lens) {
  const convention = random.oneOf(...Object.keys(CONVENTIONS));
  const view = {
    convention,
    projection: randomProjection(random, CONVENTIONS[convention], lens),
    orientation: randomPlacement(random, [1, 1, 1], [...random.vector(0.5, 2), -random.between(1.5, 6)]),
    viewport: randomViewport(random),
  };
  if (random.chance(0.6)) view.model = randomAffine(random, 0.5);
  if (random.chance(0.3)) view.limits = randomLimits(random, CONVENTIONS[convention]);
  const planes = random.oneOf(0, 0, 0, 1, 2, 8);
  if (planes > 0)
    view.clipPlanes = range(planes).map(() => [...random.vector(1), random.between(0.5, 1 + planes)]);
  return view;
}

/** Returns a rectangle or a lasso about `centre`. Its points are exact in f32, so a straight run is straight. */
function randomRegion(random, shape, centre) {
  const near = (reach) => centre.map((value) => Math.round(value + random.between(-reach, reach)) + 0.5);
  const scatter = (count, reach) => range(count).map(() => near(reach));
  const outAndBack = (points) => [...points, ...points.slice(0, -1).reverse()];
  const lasso = () => scatter(random.integer(3, 9), random.oneOf(30, 150, 150));
  const [x, y] = near(5);
  const shapes = {
    rectangle: () => scatter(2, random.oneOf(20, 150, 150)),
    lasso,
    'lasso with whiskers': () =>
      lasso().flatMap((point) => (random.chance(0.5) ? outAndBack([point, ...scatter(2, 200)]) : [point])),
    'drag out and back': () => outAndBack(scatter(random.integer(2, 5), 100)),
    'straight drag': () =>
      range(4)
        .map(() => random.integer(-30, 30))
        .map((step) => [x + 2 * step, y + step]),
    'flat rectangle': () => [
      [x, y],
      [x + random.oneOf(0, 80), y],
    ],
  };
  return shapes[shape]().flat();
}

/**
 * Returns a depth image of four walls that face the eye, one to a quarter. No vertex is near an edge of a
 * wall, or just behind one, so the tolerance decides nothing.
 */
function randomOccluder(random, view, lens, vertices) {
  const encoding = lens.isParallel ? 'window' : random.oneOf('window', 'distance');
  const pixelRatio = random.oneOf(0.5, 1, 1, 2);
  const flipY = random.chance(0.5);
  const texelOf = (vertex) => xy(vertex).map((value) => value * pixelRatio);
  const clearLine = (axis, low, high) => {
    let line = Math.round(random.between(low, high) * pixelRatio);
    while (vertices.some((vertex) => Math.abs(texelOf(vertex)[axis] - line) < 3)) line++;
    return line;
  };
  const split = range(2).map((axis) => clearLine(axis, 80, 180));
  const [width, height] = range(2).map((axis) => clearLine(axis, 220, 400));
  const quarterAt = ([column, row]) => (column < split[0] ? 0 : 1) + (row < split[1] ? 0 : 2);

  const depthAt = (distance) => toWindow(view, transform(view.projection, [0, 0, -distance, 1]))[2];
  const walls = range(4).map((quarter) => {
    const distances = vertices
      .filter((vertex) => quarterAt(texelOf(vertex)) === quarter)
      .map(({ eye }) => -eye[2] / eye[3]);
    const isClear = (wall) => distances.every((own) => own < wall - 0.05 || own > 1.15 * wall + 0.5);
    const wall = range(8)
      .map(() => random.between(lens.near, 6))
      .find(isClear);
    if (encoding === 'distance') return wall ?? random.oneOf(0, -1);
    return depthAt(wall ?? Math.min(lens.far, 1e30));
  });

  const data = new Float32Array(width * height);
  for (const row of range(height)) {
    const start = (flipY ? height - 1 - row : row) * width;
    data.fill(walls[quarterAt([0, row])], start, start + width);
    data.fill(walls[quarterAt([split[0], row])], start + split[0], start + width);
  }
  return { data, width, height, pixelRatio, flipY, encoding };
}

/** Returns a place on the screen that is on some primitive, if any is in view. */
function randomTarget(random, geometry, view, vertices) {
  const parts = unlessClose(() => clipPrimitives(view, visiblePrimitives(geometry, vertices)));
  if (parts === OPEN || parts.length === 0) return [150, 150];
  const corners = random.oneOf(...parts).outline.map(xy);
  return corners.reduce((place, corner) => mix(place, corner, random.between(0.1, 0.6)));
}

const OUTPUTS = 'clip codes ndc window normals visible clipped bounds selected picked nearest touched'.split(
  ' ',
);
const SHAPES_WITH_AREA = ['rectangle', 'lasso', 'lasso with whiskers'];
const SHAPES_WITHOUT_AREA = ['drag out and back', 'straight drag', 'flat rectangle'];

export function randomScene(seed, givenKind) {
  const random = createRandom(seed);
  const geometry = randomGeometry(random, givenKind ?? randomKind(random));
  const isParallel = random.chance(0.3);
  const far = isParallel || random.chance(0.6) ? random.between(6, 12) : Infinity;
  const lens = { isParallel, near: random.between(0.5, 1.5), far };
  const view = randomCamera(random, lens);
  const vertices = outputVertices(geometry, view);
  const target = () => randomTarget(random, geometry, view, vertices);

  if (random.chance(0.95)) {
    const [x, y] = target().map((value) => value + random.between(-4, 4));
    view.cursor = random.chance(0.2) ? { x, y } : { x, y, radius: random.between(5, 120) };
  }
  const shape = random.oneOf(...(random.chance(0.8) ? SHAPES_WITH_AREA : SHAPES_WITHOUT_AREA));
  if (random.chance(0.85)) view.region = randomRegion(random, shape, target());
  if (random.chance(0.5)) view.occluder = randomOccluder(random, view, lens, vertices);
  const outputs = geometry.instances ? [...OUTPUTS, 'visibleInstances'] : OUTPUTS;
  return { seed, geometry, view, outputs, shape };
}
