// These cases cull and clip on the GPU, and show what a spatial index saves there.
import { type Geometry, lookAt, perspective, transformCpu, type View } from 'clipspace';
import { repeatModel } from '../../apps/models/copies.ts';
import { atomicCull, copyKernel } from '../contenders/by-hand.ts';
import { queriedJob, residentJob } from '../contenders/clipspace.ts';
import { emptyRead } from '../contenders/transfers.ts';
import { asYardstick, type Contender } from '../race.ts';
import {
  buildSurface,
  buildXyzw,
  CURSOR_VIEW,
  HEIGHT,
  INDEX_BYTES,
  VIEW,
  WIDTH,
  xyzGeometry,
  XYZW_BYTES,
  xyzwGeometry,
} from '../scene.ts';
import type { CaseInput } from './input.ts';

/** `clipped` writes this many bytes for a triangle: three vec4f for each corner, and the number of its source. */
const CLIPPED_TRIANGLE_BYTES = 148;

/** This camera is so close that the sides and the near plane all cut the model. */
const CLOSE_VIEW: View = {
  orientation: lookAt([0, 0, 0.62], [0, 0, 0], [0, 1, 0]),
  projection: perspective({ fovY: 0.9, aspect: WIDTH / HEIGHT, near: 0.47, far: 100 }),
  viewport: VIEW.viewport,
};

export function cullCase({ gpu, model, size }: CaseInput): Contender[] {
  const xyzw = buildXyzw(model, size);
  const geometry = xyzwGeometry(xyzw);
  return [
    atomicCull(gpu, xyzw),
    residentJob(gpu, 'ordered cull', geometry, { outputs: ['visible'], bytes: XYZW_BYTES + INDEX_BYTES }),
    residentJob(gpu, 'fused', geometry),
  ];
}

export function clipCase({ gpu, model, size }: CaseInput): Contender[] {
  const surface = buildSurface(model, size);
  const bytes = 3 * INDEX_BYTES + CLIPPED_TRIANGLE_BYTES;
  const clip = (name: string, view: View): Contender =>
    residentJob(gpu, name, surface, { outputs: ['clipped'], view, bytes });
  return [
    copyKernel(gpu, buildXyzw(model, size)),
    clip('all inside', VIEW),
    clip('cut by the volume', CLOSE_VIEW),
    clip('cut by a clip plane too', { ...CLOSE_VIEW, clipPlanes: [[1, 1, 0, 0.5]] }),
  ];
}

/** Looks straight down on the first copy of the model. `slope` is the tangent of half the field of view. */
function overheadView(slope: number): View {
  return {
    orientation: lookAt([0, 10, 0], [0, 0, 0], [0, 0, -1]),
    projection: perspective({ fovY: 2 * Math.atan(slope), aspect: WIDTH / HEIGHT, near: 1, far: 100 }),
    viewport: VIEW.viewport,
  };
}

/** Finds the overhead view that is just wide enough to show `fraction` of the points. */
function findOverheadView(points: Geometry, fraction: number): View {
  // At a slope of 1, the larger of a point's |x| and |y| in NDC is the least slope that shows it.
  const { ndc } = transformCpu(points, overheadView(1), { outputs: ['ndc'] });
  const slopes = new Float32Array(ndc.length / 4);
  for (let i = 0; i < slopes.length; i++) {
    slopes[i] = Math.max(Math.abs(ndc[4 * i]), Math.abs(ndc[4 * i + 1]));
  }
  slopes.sort();
  const lastShown = Math.ceil(fraction * slopes.length) - 1;
  // The margin keeps that last point off the boundary.
  return overheadView(1.001 * slopes[lastShown]);
}

export function indexCase({ gpu, model, size }: CaseInput): Contender[] {
  const points = xyzGeometry(repeatModel(model, size));
  const quarter = xyzGeometry(repeatModel(model, Math.floor(size / 4)));
  const narrowView = findOverheadView(points, 0.001);
  const mediumView = findOverheadView(points, 0.02);
  const wideView = findOverheadView(points, 1);

  const cull = { outputs: ['visible'], bytes: 0 } as const;
  const indexedCull = { ...cull, spatialIndex: true };
  const hover = { outputs: ['picked'], view: CURSOR_VIEW } as const;
  const nearest = { outputs: ['nearest'], view: CURSOR_VIEW } as const;
  return [
    asYardstick(residentJob(gpu, 'everything', points, { ...cull, view: wideView })),
    residentJob(gpu, 'everything, indexed', points, { ...indexedCull, view: wideView }),
    residentJob(gpu, '2% in view', points, { ...cull, view: mediumView }),
    residentJob(gpu, '2% in view, indexed', points, { ...indexedCull, view: mediumView }),
    residentJob(gpu, '0.1% in view', points, { ...cull, view: narrowView }),
    residentJob(gpu, '0.1% in view, indexed', points, { ...indexedCull, view: narrowView }),
    residentJob(gpu, 'as many of a quarter, indexed', quarter, { ...indexedCull, view: narrowView }),
    queriedJob(gpu, 'a hover', points, hover),
    queriedJob(gpu, 'a hover, indexed', points, { ...hover, spatialIndex: true }),
    queriedJob(gpu, 'the nearest', points, nearest),
    queriedJob(gpu, 'the nearest, indexed', points, { ...nearest, spatialIndex: true }),
    emptyRead(gpu),
  ];
}
