// The backend for a browser without WebGPU. It runs `transformCpu`, and draws the vertices as dots.
import { type Output, type Outputs, type Result, transformCpu, type View } from 'clipspace';
import { splat, type SplatOptions } from '../models/splat.ts';
import {
  type Backend,
  type FrameReport,
  type FrameRequest,
  type HoverAnswers,
  type Lasso,
  type Timed,
  timed,
  type VertexStages,
} from './backend.ts';
import { asDrawn, nearIsHigh, yGrowsUp } from './conventions.ts';
import type { PerPicture } from './dom.ts';
import { codeColour, SELECTED_COLOUR } from './palette.ts';
import { type ExplorerScene, primitiveVertices } from './scene.ts';
import type { FullView } from './views.ts';

const OUTPUTS = ['clip', 'codes', 'ndc', 'window'] as const;

function ask<O extends Output>(scene: ExplorerScene, view: View, output: O): Promise<Timed<Outputs[O]>> {
  return timed(() => transformCpu(scene.geometry, view, { outputs: [output] })[output]);
}

/** Needs nothing prepared, so the GPU's backend uses it too while its own kernels compile. */
export async function hoverOnCpu(
  scene: ExplorerScene,
  camera: FullView,
  cursor: View['cursor'],
): Promise<HoverAnswers> {
  const view = { ...asDrawn(camera), cursor };
  const picked = await ask(scene, view, 'picked');
  const nearest = await ask(scene, view, 'nearest');
  return { processor: 'CPU', seesThrough: false, picked, nearest };
}

/** Sets a flag for each vertex that the lasso holds, or that belongs to a face that it touches. */
function flagSelected(flags: Uint8Array, scene: ExplorerScene, lasso: Lasso, selected: Uint32Array): void {
  if (lasso.output === 'selected') {
    for (const vertex of selected) flags[vertex] = 1;
    return;
  }
  for (const primitive of selected) {
    for (const vertex of primitiveVertices(scene, primitive)) flags[vertex] = 1;
  }
}

function countInside(codes: Uint32Array): number {
  return codes.reduce((count, code) => (code === 0 ? count + 1 : count), 0);
}

function drawDots(canvas: HTMLCanvasElement, result: Result, options: SplatOptions): void {
  canvas.getContext('2d')!.putImageData(splat(result, canvas.width, canvas.height, options), 0, 0);
}

function sliceVertex({ clip, ndc, window, codes }: VertexStages, vertex: number): VertexStages {
  const start = 4 * vertex;
  return {
    clip: clip.slice(start, start + 4),
    ndc: ndc.slice(start, start + 4),
    window: window.slice(start, start + 4),
    codes: codes.slice(vertex, vertex + 1),
  };
}

export function createCpuBackend(canvases: PerPicture<HTMLCanvasElement>): Backend {
  let scene: ExplorerScene;
  /** This is the last frame's result, whose arrays the next frame uses again. */
  let result: VertexStages | undefined;

  async function draw({ views: { camera, outside }, lasso }: FrameRequest): Promise<FrameReport> {
    const start = performance.now();
    result = transformCpu(scene.geometry, camera, { outputs: OUTPUTS, into: result });
    const milliseconds = performance.now() - start;
    const { codes } = result;

    const isSelected = new Uint8Array(codes.length);
    let selection: Timed<Uint32Array> | undefined;
    if (lasso) {
      selection = await ask(scene, { ...asDrawn(camera), region: lasso.region }, lasso.output);
      flagSelected(isSelected, scene, lasso, selection.value);
    }

    drawDots(canvases.camera, result, {
      nearIsHigh: nearIsHigh(camera.convention),
      yGrowsUp: yGrowsUp(camera.convention),
      vertexColour: (vertex) => (isSelected[vertex] ? SELECTED_COLOUR : codeColour(0)),
    });
    drawDots(canvases.outside, transformCpu(scene.geometry, outside), {
      vertexColour: (vertex) => codeColour(codes[vertex]),
    });
    return {
      counts: { inside: countInside(codes) },
      milliseconds,
      selection,
      drawnFrom: 'points, from window',
    };
  }

  return {
    processor: 'CPU',
    name: 'transformCpu, in WebAssembly',
    software: true,
    prepareScene: async (nextScene) => () => {
      scene = nextScene;
      result = undefined;
    },
    prepareQueries: async () => () => {
      // `transformCpu` needs nothing prepared.
    },
    draw,
    hover: (camera, cursor) => hoverOnCpu(scene, camera, cursor),
    read: async () => result!,
    readOccluder: async () => undefined,
    readVertex: async (vertex) => sliceVertex(result!, vertex),
    computeClip: async (geometry, view) => transformCpu(geometry, view, { outputs: ['clip'] }).clip,
  };
}
