// Without WebGPU: `transformCpu`, drawn as points.
import { type Output, type Outputs, transformCpu, type View } from 'clipspace';
import { type Answer, type Backend, timed, type VertexStages } from './backend.ts';
import { colourOf, SELECTED } from './palette.ts';
import { cornersOf, type Scene } from './scene.ts';
import { asDrawn, nearIsHigh, yGrowsUp } from './settings.ts';
import { splat } from '../models/splat.ts';

export function cpuBackend(canvases: HTMLCanvasElement[]): Backend {
  const [camera, outside] = canvases.map((canvas) => canvas.getContext('2d')!);
  const outputs = ['clip', 'codes', 'ndc', 'window'] as const;
  let scene: Scene;
  let result: VertexStages | undefined;

  const ask = <O extends Output>(view: View, output: O): Promise<Answer<Outputs[O]>> =>
    timed(() => transformCpu(scene.geometry, view, { outputs: [output] })[output]);

  return {
    unit: 'CPU',
    name: 'transformCpu, in WebAssembly',
    software: true,
    async load(next) {
      [scene, result] = [next, undefined];
    },
    async loadQueries() {},
    async hover(camera, cursor) {
      const view = { ...asDrawn(camera), cursor };
      return { picked: await ask(view, 'picked'), nearest: await ask(view, 'nearest') };
    },
    async draw(view, outsideView, lasso) {
      const start = performance.now();
      const { codes } = (result = transformCpu(scene.geometry, view, { outputs, into: result }));
      const milliseconds = performance.now() - start;
      const selected = lasso && (await ask({ ...asDrawn(view), region: lasso.region }, lasso.output));
      const marks = new Uint8Array(codes.length);
      for (const each of selected?.value ?? [])
        for (const vertex of lasso!.output === 'touched' ? cornersOf(scene, each) : [each]) marks[vertex] = 1;
      const shape = {
        reversed: nearIsHigh(view.convention),
        yUp: yGrowsUp(view.convention),
        colourOf: (vertex: number) => (marks[vertex] ? SELECTED : colourOf(0)),
      };
      camera.putImageData(splat(result, camera.canvas.width, camera.canvas.height, shape), 0, 0);
      const seen = transformCpu(scene.geometry, outsideView);
      outside.putImageData(
        splat(seen, outside.canvas.width, outside.canvas.height, {
          colourOf: (vertex) => colourOf(codes[vertex]),
        }),
        0,
        0,
      );
      return {
        counts: { inside: codes.reduce((sum, code) => sum + Number(code === 0), 0) },
        milliseconds,
        selected: selected && { ...selected, value: selected.value.length },
        drawnFrom: 'points, from window',
      };
    },
    read: async () => result!,
    async readVertex(vertex) {
      const [clip, ndc, window] = [result!.clip, result!.ndc, result!.window].map((array) =>
        array.slice(4 * vertex, 4 * vertex + 4),
      );
      return { clip, ndc, window, codes: result!.codes.slice(vertex, vertex + 1) };
    },
    clipOf: async (geometry, view) => transformCpu(geometry, view, { outputs: ['clip'] }).clip,
  };
}
