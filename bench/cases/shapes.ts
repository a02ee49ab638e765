// Builds views that have regions of various shapes, all centred on the screen. Radii are in pixels.
import type { View } from 'clipspace';
import { HEIGHT, polarPixel, VIEW, WIDTH } from '../scene.ts';

export const REGION_RADIUS = 330;

export interface NamedView {
  name: string;
  view: View;
}

/** Returns a view whose region is a polygon. `corner` gives the pixel of each of its corners. */
function polygonView(cornerCount: number, corner: (i: number) => { x: number; y: number }): View {
  const region: number[] = [];
  for (let i = 0; i < cornerCount; i++) {
    const { x, y } = corner(i);
    region.push(x, y);
  }
  return { ...VIEW, region };
}

/** A region of two points is the rectangle between them. */
function squareView(radius: number): View {
  const left = WIDTH / 2 - radius;
  const top = HEIGHT / 2 - radius;
  const right = WIDTH / 2 + radius;
  const bottom = HEIGHT / 2 + radius;
  return { ...VIEW, region: [left, top, right, bottom] };
}

/** A loop goes round once, with ten shallow ripples. */
export function loopView(cornerCount: number, radius: number): View {
  return polygonView(cornerCount, (i) => {
    const angle = (2 * Math.PI * i) / cornerCount;
    const ripple = 0.9 + 0.1 * Math.sin(10 * angle);
    return polarPixel(radius * ripple, angle);
  });
}

/** A scribble goes round 14 times while it swings in and out 5 times, and so it often crosses itself. */
function scribbleView(cornerCount: number, radius: number): View {
  const turns = 14;
  return polygonView(cornerCount, (i) => {
    const angle = (2 * Math.PI * turns * i) / cornerCount;
    const swing = 0.6 + 0.4 * Math.sin((5 * angle) / turns);
    return polarPixel(radius * swing, angle);
  });
}

/** The flower has 200 corners and five petals. */
export function flowerView(): View {
  return polygonView(200, (i) => {
    const angle = (Math.PI * i) / 100;
    const radius = 260 + 70 * Math.sin((Math.PI * i) / 20);
    return polarPixel(radius, angle);
  });
}

/** Lists the shapes that several cases compare, all of one size. */
export function buildShapes(): NamedView[] {
  return [
    { name: 'a rectangle', view: squareView(REGION_RADIUS) },
    { name: 'a loop of 200 points', view: loopView(200, REGION_RADIUS) },
    { name: 'a loop of 65,536 points', view: loopView(65_536, REGION_RADIUS) },
    { name: 'a scribble of 1,000 points', view: scribbleView(1000, REGION_RADIUS) },
  ];
}
