// Draws a region over the canvas, and makes the lasso that a page opens with.
import { measureCanvas } from './canvas.ts';

/** A region is the x and y of each corner. One of two corners is the rectangle between them. */
export function drawOutline(region: number[] = []): void {
  const [left, top, right, bottom] = region;
  const corners = region.length === 4 ? [left, top, right, top, right, bottom, left, bottom] : region;
  document.querySelector('polygon')!.setAttribute('points', String(corners));
}

/** Gives a point of the canvas. `x` and `y` are from its centre, and are 1 at half of its shorter side. */
export function findPoint(x: number, y: number): { x: number; y: number } {
  const { width, height } = measureCanvas();
  const scale = Math.min(width, height) / 2;
  return { x: width / 2 + scale * x, y: height / 2 + scale * y };
}

/** Gives an uneven loop round a point, in the units of `findPoint`. */
export function createLasso(centreX: number, centreY: number, radius: number): number[] {
  const CORNERS = 64;
  const region: number[] = [];
  for (let i = 0; i < CORNERS; i++) {
    const angle = (2 * Math.PI * i) / CORNERS;
    const reach = radius * (1 + 0.16 * Math.sin(3 * angle) + 0.12 * Math.cos(2 * angle));
    const { x, y } = findPoint(centreX + reach * Math.cos(angle), centreY + reach * Math.sin(angle));
    region.push(x, y);
  }
  return region;
}
