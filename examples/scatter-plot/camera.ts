// The part of the plane that the plot shows, and how a pan or a zoom changes it.
import { orthographic, type View } from 'clipspace';
import { measureCanvas } from '../frame/canvas.ts';

/** Before any zoom, the canvas's shorter side spans this many units of the data. */
const FIRST_SPAN = 2.4;

/** The point of the data that is at the centre of the canvas. */
const centre = { x: 0, y: 0 };
/** Each step of 1 doubles the size of the picture. */
let zoom = 0;

/** Gives the size of a CSS pixel, in the units of the data. */
export function findPixelSize(): number {
  const { width, height } = measureCanvas();
  return FIRST_SPAN / Math.min(width, height) / 2 ** zoom;
}

export function buildView(): View {
  const viewport = measureCanvas();
  const halfWidth = (findPixelSize() * viewport.width) / 2;
  const halfHeight = (findPixelSize() * viewport.height) / 2;
  const projection = orthographic({
    left: centre.x - halfWidth,
    right: centre.x + halfWidth,
    bottom: centre.y - halfHeight,
    top: centre.y + halfHeight,
    near: -1,
    far: 1,
  });
  return { projection, viewport };
}

/** Moves the picture so many CSS pixels to the right and down. */
export function pan(right: number, down: number): void {
  centre.x -= findPixelSize() * right;
  centre.y += findPixelSize() * down;
}

/** Changes the zoom, and keeps in its place the point that is at `x` and `y` on the canvas. */
export function zoomTo(newZoom: number, { x, y }: { x: number; y: number }): void {
  const { width, height } = measureCanvas();
  pan(width / 2 - x, height / 2 - y);
  zoom = newZoom;
  pan(x - width / 2, y - height / 2);
}
