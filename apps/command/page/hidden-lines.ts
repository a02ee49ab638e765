// Draws a model's feature edges without what its faces hide. The faces are drawn into a depth image. Each edge is
// clipped and cut into short steps on the screen, and the middle of each step is tested against that image with the
// `selected` output. Each unbroken run of steps that are seen becomes a stroke.
import type { Clipped, Engine, View } from 'clipspace';
import { DisjointSets } from '../../models/disjoint-sets.ts';
import { positionAttribute } from '../../models/model.ts';
import { findFeatureEdges } from './feature-edges.ts';
import { clipEdges, type EdgeList, type LineDrawing } from './lines.ts';
import type { CommandScene } from './scene.ts';
import { CONVENTION, drawDepthImage } from './surface.ts';

/** An edge is tested at steps of this many pixels. */
const STEP_PIXELS = 0.5;
/** A hidden edge may show for this many pixels where it leaves a corner that is seen. */
const STUB_PIXELS = 2.5;
/** Connected strokes that span fewer pixels than this are a speck. */
const SPECK_PIXELS = 5;
/** About this many points are tested at once. */
const BATCH_POINTS = 2 ** 21;

/** The depth image has up to this many texels along a pixel, as long as that keeps its sides within the limit. */
const MAX_PIXEL_RATIO = 3;
const MAX_DEPTH_SIDE = 4096;

/**
 * A point is tested at its own texel and at the four diagonal ones. The face at an outline may be thinner than a texel,
 * and that texel then holds a face that is far nearer.
 */
const TEXEL_OFFSETS = [
  [0, 0],
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
];

/** The part of an edge that clipping leaves. */
interface ClippedEdge {
  /** The two vertices of the whole edge. */
  vertices: Uint32Array;
  /** The window positions of the part's two ends: x, y, depth and 1/w. */
  start: Float32Array;
  end: Float32Array;
  /** How far along the whole edge those ends are, from 0 to 1. */
  startWeight: number;
  endWeight: number;
  steps: number;
}

/** A stretch of an edge that is seen. */
interface Stroke {
  /** The two vertices of the whole edge. */
  vertices: Uint32Array;
  /** Its ends, as x0, y0, x1, y1 in pixels. */
  line: number[];
}

/** Returns the side of a texel of the view's occluder, in pixels. */
function texelSize(view: View): number {
  return 1 / view.occluder!.pixelRatio!;
}

function readClippedEdge(
  { indices }: EdgeList,
  { window, weights, source }: Clipped,
  piece: number,
): ClippedEdge {
  // A piece has two ends, each with four numbers in `window` and in `weights`.
  const startAt = 8 * piece;
  const endAt = startAt + 4;
  const start = window.subarray(startAt, startAt + 4);
  const end = window.subarray(endAt, endAt + 4);
  const pixels = Math.hypot(end[0] - start[0], end[1] - start[1]);
  return {
    vertices: indices.subarray(2 * source[piece], 2 * source[piece] + 2),
    start,
    end,
    startWeight: weights[startAt + 1],
    endWeight: weights[endAt + 1],
    steps: Math.ceil(pixels / STEP_PIXELS),
  };
}

/** Appends the middle of each of an edge's steps to `points`, in the model's coordinates. */
function addStepMiddles(points: number[], { positions }: EdgeList, edge: ClippedEdge): void {
  const { start, end, startWeight, endWeight, steps } = edge;
  const [a, b] = edge.vertices;
  for (let middle = 0.5; middle < steps; middle++) {
    // Even steps on the screen are uneven along the edge, so each end is weighted by its 1/w.
    const startShare = (steps - middle) * start[3];
    const endShare = middle * end[3];
    const t = (startShare * startWeight + endShare * endWeight) / (startShare + endShare);
    for (let axis = 0; axis < 3; axis++) {
      points.push((1 - t) * positions[3 * a + axis] + t * positions[3 * b + axis]);
    }
  }
}

/** Returns 1 for each point that the view's occluder does not hide, and 0 for the rest. */
async function testPoints(engine: Engine, points: Float64Array, view: View): Promise<Uint8Array> {
  const isSeen = new Uint8Array(points.length / 3);
  const texel = texelSize(view);
  const job = await engine.prepare({ positions: positionAttribute(points) }, { outputs: ['selected'] });
  for (const [x, y] of TEXEL_OFFSETS) {
    const viewport = { ...view.viewport, x: x * texel, y: y * texel };
    const { selected } = await job.run({ ...view, viewport });
    for (const point of selected) isSeen[point] = 1;
  }
  job.destroy();
  return isSeen;
}

/** Returns the x and y that are so many steps along an edge on the screen. */
function pointAtStep({ start, end, steps }: ClippedEdge, step: number): number[] {
  const t = step / steps;
  return [(1 - t) * start[0] + t * end[0], (1 - t) * start[1] + t * end[1]];
}

/**
 * Appends a stroke for each run of an edge's steps that are seen. Where a face ends a run, `overshoot` steps come
 * off.
 */
function addStrokes(strokes: Stroke[], edge: ClippedEdge, isSeen: Uint8Array, overshoot: number): void {
  const { vertices, steps } = edge;
  // An edge that is seen end on has no length to draw.
  if (steps === 0) return;
  // A run is too long for a stub if it is about half of its edge, however short that is.
  const maxStubSteps = Math.min(STUB_PIXELS / STEP_PIXELS, (steps - 1) / 2);
  let runStart = 0;
  for (let step = 0; step <= steps; step++) {
    const isRunOver = step === steps || !isSeen[step];
    if (!isRunOver) continue;
    if (step - runStart > maxStubSteps) {
      const from = runStart === 0 ? 0 : runStart + overshoot;
      const to = step === steps ? steps : step - overshoot;
      strokes.push({ vertices, line: [...pointAtStep(edge, from), ...pointAtStep(edge, to)] });
    }
    runStart = step + 1;
  }
}

/** Returns what the view's occluder leaves of some edges. */
async function findStrokes(engine: Engine, edges: EdgeList, view: View): Promise<Stroke[]> {
  const clipped = await clipEdges(engine, edges, view);
  // By trying the neighbouring texels, `testPoints` sees this many steps behind the face that cuts an edge short.
  const overshoot = Math.min(texelSize(view) / STEP_PIXELS, 1);
  const strokes: Stroke[] = [];

  let nextPiece = 0;
  while (nextPiece < clipped.count) {
    const batch: ClippedEdge[] = [];
    const points: number[] = [];
    while (nextPiece < clipped.count && points.length < 3 * BATCH_POINTS) {
      const edge = readClippedEdge(edges, clipped, nextPiece++);
      batch.push(edge);
      addStepMiddles(points, edges, edge);
    }

    const isSeen = await testPoints(engine, Float64Array.from(points), view);
    let firstPoint = 0;
    for (const edge of batch) {
      addStrokes(strokes, edge, isSeen.subarray(firstPoint, firstPoint + edge.steps), overshoot);
      firstPoint += edge.steps;
    }
  }
  return strokes;
}

/**
 * A scan has many tiny folds and holes. Strokes whose edges are connected make a figure, and small ones are left out.
 */
function withoutSpecks(strokes: Stroke[], vertexCount: number): Stroke[] {
  const figures = new DisjointSets(vertexCount);
  for (const { vertices } of strokes) figures.join(vertices[0], vertices[1]);

  const boxes = new Map<number, { left: number; top: number; right: number; bottom: number }>();
  for (const { vertices, line } of strokes) {
    const [x0, y0, x1, y1] = line;
    const figure = figures.find(vertices[0]);
    const box = boxes.get(figure) ?? { left: x0, top: y0, right: x0, bottom: y0 };
    box.left = Math.min(box.left, x0, x1);
    box.top = Math.min(box.top, y0, y1);
    box.right = Math.max(box.right, x0, x1);
    box.bottom = Math.max(box.bottom, y0, y1);
    boxes.set(figure, box);
  }

  return strokes.filter(({ vertices }) => {
    const { left, top, right, bottom } = boxes.get(figures.find(vertices[0]))!;
    return Math.hypot(right - left, bottom - top) >= SPECK_PIXELS;
  });
}

/** Returns the scene's view, with a depth image of its faces for an occluder. */
async function createOccludedView(engine: Engine, scene: CommandScene): Promise<View> {
  const view = scene.viewIn(CONVENTION);
  const { width, height } = view.viewport;
  const ratioThatFits = Math.floor(MAX_DEPTH_SIDE / Math.max(width, height));
  const pixelRatio = Math.max(1, Math.min(MAX_PIXEL_RATIO, ratioThatFits));
  const data = await drawDepthImage(engine, scene, [pixelRatio * width, pixelRatio * height]);
  return { ...view, occluder: { data, width: data.width, height: data.height, pixelRatio, tolerance: 1 } };
}

export async function* hiddenLineDrawing(engine: Engine, scene: CommandScene): LineDrawing {
  const view = await createOccludedView(engine, scene);
  for (const edges of findFeatureEdges(scene)) {
    const strokes = await findStrokes(engine, edges, view);
    const largeStrokes = withoutSpecks(strokes, edges.positions.length / 3);
    // In a drawing that is mostly specks, they are the subject.
    const drawn = largeStrokes.length > strokes.length / 2 ? largeStrokes : strokes;
    yield drawn.flatMap(({ line }) => line);
  }
}
