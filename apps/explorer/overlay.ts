// Makes the SVG shapes that lie over the pictures. Lines in the world go through the reference clipper, like any other
// geometry. Each shape gets its look from its class, in style.css.
import {
  add,
  displace,
  type Geometry,
  invert,
  type Mat4,
  multiply,
  orthonormalFrame,
  type PlaneLike,
  type Point,
  scale,
  transformHomogeneous,
  transformPoint,
  transformReference,
} from 'clipspace';
import { NPC_BOXES, pictureY } from './conventions.ts';
import type { PerPicture } from './dom.ts';
import type { FullView } from './views.ts';

/** A box's corners are numbered by these bits, each of which is set at the high end of its axis. */
const AXIS_BITS = [1, 2, 4];
/** An eye whose w is no more than this is taken to be at infinity. */
const MIN_EYE_W = 1e-9;
/** A clip plane is shown as a rectangle that reaches this far from its middle, in WC. */
const PLANE_HALF_WIDTH = 0.45;
const PLANE_HALF_HEIGHT = 0.3;

function path(className: string, commands: string): SVGElement {
  const shape = document.createElementNS('http://www.w3.org/2000/svg', 'path');
  shape.setAttribute('class', className);
  shape.setAttribute('d', commands);
  return shape;
}

/** `outline` is packed xy. */
export function polygon(className: string, outline: number[]): SVGElement {
  return path(className, `M${outline.join(' ')}z`);
}

export function ring(className: string, x: number, y: number, radius: number): SVGElement {
  // An arc cannot end where it starts, so this one stops a little short.
  return path(className, `M${x - radius} ${y}a${radius} ${radius} 0 1 0 0 -0.01z`);
}

export function square(className: string, x: number, y: number, radius: number): SVGElement {
  const side = 2 * radius;
  return path(className, `M${x - radius} ${y - radius}h${side}v${side}h${-side}z`);
}

/** Rings a geometry's one vertex. It gives no shape if the view does not show that vertex. */
export function vertexMarker(vertex: Geometry, view: FullView, radius: number): SVGElement[] {
  const { window, codes } = transformReference(vertex, view);
  if (codes[0] !== 0) return [];
  return [ring('marker', window[0], pictureY(view, window[1]), radius)];
}

/** Draws a line between each pair of `ends`, which are in WC. */
function worldLines(className: string, ends: Point[], view: FullView): SVGElement {
  const positions = { data: Float64Array.from(ends.flat()), format: 'float64x3' } as const;
  const geometry: Geometry = { positions, topology: 'line-list' };
  const { clipped } = transformReference(geometry, { ...view, model: undefined }, { outputs: ['clipped'] });

  const { count, window } = clipped;
  let commands = '';
  for (let line = 0; line < count; line++) {
    const start = 8 * line;
    const end = start + 4;
    commands += `M${window[start]} ${window[start + 1]}L${window[end]} ${window[end + 1]}`;
  }
  return path(className, commands);
}

/** Finds the corners of the camera's view volume in WC. The first four are on the near plane. */
function volumeCorners(camera: FullView, clipToWorld: Mat4): Point[] {
  const { min, max } = NPC_BOXES[camera.convention];
  return Array.from({ length: 8 }, (_, corner) => {
    const npc = AXIS_BITS.map((bit, axis) => (corner & bit ? max[axis] : min[axis]));
    return transformPoint(clipToWorld, npc);
  });
}

/** An edge runs from each corner along every axis on which that corner is at the low end. */
function boxEdges(corners: Point[]): Point[] {
  const ends: Point[] = [];
  for (let corner = 0; corner < corners.length; corner++) {
    for (const bit of AXIS_BITS) {
      if ((corner & bit) === 0) ends.push(corners[corner], corners[corner | bit]);
    }
  }
  return ends;
}

/** Joins the eye to the corners of the near plane. A parallel projection has its eye at infinity, and gets no lines. */
function projectors(corners: Point[], clipToWorld: Mat4): Point[] {
  // The eye is the one point with x = y = w = 0 in HNPC.
  const [x, y, z, w] = transformHomogeneous(clipToWorld, [0, 0, 1, 0]);
  if (Math.abs(w) <= MIN_EYE_W) return [];
  const eye: Point = [x / w, y / w, z / w];
  return corners.slice(0, 4).flatMap((corner) => [eye, corner]);
}

/** Outlines a rectangle on a plane, about the point of it that is nearest the origin. */
function planeOutline(plane: PlaneLike): Point[] {
  const { u, v, n } = orthonormalFrame([plane[0], plane[1], plane[2]], [0, 0, 1]);
  const toMiddle = scale(n, -plane[3]);

  function corner(uSign: number, vSign: number): Point {
    const fromMiddle = add(scale(u, uSign * PLANE_HALF_WIDTH), scale(v, vSign * PLANE_HALF_HEIGHT));
    return displace([0, 0, 0], add(toMiddle, fromMiddle));
  }

  const corners = [corner(1, 1), corner(-1, 1), corner(-1, -1), corner(1, -1)];
  return corners.flatMap((start, i) => [start, corners[(i + 1) % 4]]);
}

/** Draws the camera for the outside picture: the projectors from its eye, its clip plane and its view volume. */
export function cameraShapes({ camera, outside }: PerPicture<FullView>): SVGElement[] {
  const clipToWorld = invert(multiply(camera.projection, camera.orientation));
  const corners = volumeCorners(camera, clipToWorld);
  return [
    worldLines('projectors', projectors(corners, clipToWorld), outside),
    worldLines('plane', camera.clipPlanes.flatMap(planeOutline), outside),
    worldLines('volume', boxEdges(corners), outside),
  ];
}
