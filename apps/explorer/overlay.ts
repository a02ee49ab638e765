// The lines drawn over the pictures, as SVG. They go through the reference clipper, like any other geometry.
import {
  add,
  displace,
  type Geometry,
  invert,
  multiply,
  orthonormalFrame,
  type PointLike,
  scale,
  transformHomogeneous,
  transformPoint,
  transformReference,
  type View,
} from 'clipspace';
import { type FullView, npcBox, yGrowsUp } from './settings.ts';

/** A window position as a place in a picture whose y grows down. */
export function toPicture(view: FullView, x: number, y: number): [number, number] {
  return [x, yGrowsUp(view.convention) ? view.viewport.height - y : y];
}

export function path(className: string, d: string): SVGElement {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  shape.setAttribute('class', className);
  shape.setAttribute('d', d);
  return shape;
}

/** Pairs of points in WC, as a path. */
function lines(className: string, ends: PointLike[], outside: View): SVGElement {
  const data = Float64Array.from(ends.flatMap((end) => Array.from(end)));
  const geometry: Geometry = { positions: { data, format: 'float64x3' }, topology: 'line-list' };
  const { count, window } = transformReference(
    geometry,
    { ...outside, model: undefined },
    { outputs: ['clipped'] },
  ).clipped;
  return path(
    className,
    Array.from(
      { length: 2 * count },
      (_, i) => `${i % 2 ? 'L' : 'M'}${window[4 * i]} ${window[4 * i + 1]}`,
    ).join(''),
  );
}

/** The edges of the camera's view volume, the projectors from its eye, and the outline of its clip plane. */
export function volumeShapes(camera: FullView, outside: FullView): SVGElement[] {
  const toWorld = invert(multiply(camera.projection, camera.orientation));
  const { min, max } = npcBox(camera.convention);
  const corners = Array.from({ length: 8 }, (_, i) =>
    transformPoint(
      toWorld,
      [0, 1, 2].map((axis) => ((i >> axis) & 1 ? max : min)[axis]),
    ),
  );
  const edges = corners.flatMap((corner, i) =>
    [1, 2, 4].flatMap((bit) => (i & bit ? [] : [corner, corners[i | bit]])),
  );
  // The eye is the one point with x = y = w = 0 in HNPC. A parallel projection has it at infinity.
  const [x, y, z, w] = transformHomogeneous(toWorld, [0, 0, 1, 0]);
  const projectors =
    Math.abs(w) > 1e-9
      ? corners.slice(0, 4).flatMap((corner): PointLike[] => [[x / w, y / w, z / w], corner])
      : [];
  const outlines = camera.clipPlanes.flatMap((plane) => {
    const { u, v, n } = orthonormalFrame([plane[0], plane[1], plane[2]], [0, 0, 1]);
    const square = [
      [1, 1],
      [-1, 1],
      [-1, -1],
      [1, -1],
    ].map(([s, t]) =>
      displace([0, 0, 0], add(scale(n, -plane[3]), add(scale(u, 0.45 * s), scale(v, 0.3 * t)))),
    );
    return square.flatMap((corner, i) => [corner, square[(i + 1) % 4]]);
  });
  return [
    lines('sight', projectors, outside),
    lines('plane', outlines, outside),
    lines('volume', edges, outside),
  ];
}

/** A ring round one vertex, where the view shows it. */
export function marker(vertex: Geometry, view: FullView, radius: number): SVGElement[] {
  const { window, codes } = transformReference(vertex, view);
  const [x, y] = toPicture(view, window[0], window[1]);
  return codes[0] ? [] : [ring('marker', x, y, radius)];
}

export function ring(className: string, x: number, y: number, radius: number): SVGElement {
  return path(className, `M${x - radius} ${y}a${radius} ${radius} 0 1 0 0 -0.01z`);
}
