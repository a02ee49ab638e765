// The files that `npm start` writes, a piece at a time.
import type { Engine, Result } from 'clipspace';
import { splat } from '../models/splat.ts';
import { CSV_HEADER, type Order } from './order.ts';
import { drawing, wireframe } from './lines.ts';
import type { Scene } from './scene.ts';
import { shadedImage } from './surface.ts';

export interface Run {
  order: Order;
  scene: Scene;
  engine: Engine;
  result: Result;
}

function* inPieces(count: number, text: (i: number) => string): Generator<string> {
  for (let first = 0; first < count; first += 50_000)
    yield Array.from({ length: Math.min(50_000, count - first) }, (_, i) => text(first + i)).join('');
}

async function* csv({ result: { window, codes } }: Run): AsyncGenerator<string> {
  yield `${CSV_HEADER}\n`;
  yield* inPieces(
    codes.length,
    (i) => `${i},${window[4 * i]},${window[4 * i + 1]},${window[4 * i + 2]},${codes[i]}\n`,
  );
}

/** A cloud of points has no edges, and is drawn as dots. */
async function* svg({ order, scene, engine, result: { window, codes } }: Run): AsyncGenerator<string> {
  const [{ width, height }, isCloud] = [order.camera, scene.model.indices.length === 0];
  const title = order.name
    .replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
  yield `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>${title}</title>
<g fill="none" stroke="#000" stroke-width="${isCloud ? 2 : order.wireframe ? 0.5 : 1.2}" stroke-linecap="round">\n`;
  const place = (numbers: ArrayLike<number>, at: number): string =>
    `${+numbers[at].toFixed(3)} ${+numbers[at + 1].toFixed(3)}`;
  function* paths(count: number, step: (i: number) => string): Generator<string> {
    for (const d of inPieces(count, step)) if (d) yield `<path d="${d}"/>\n`;
  }
  if (isCloud) yield* paths(codes.length, (i) => (codes[i] ? '' : `M${place(window, 4 * i)}h0`));
  else
    for await (const lines of (order.wireframe ? wireframe : drawing)(engine, scene))
      yield* paths(lines.length / 4, (i) => `M${place(lines, 4 * i)}L${place(lines, 4 * i + 2)}`);
  yield '</g>\n</svg>\n';
}

/** In base64. */
async function* png({ order, scene, engine, result }: Run): AsyncGenerator<string> {
  const { width, height } = order.camera;
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  const image =
    scene.model.indices.length > 0 ? await shadedImage(engine, scene) : splat(result, width, height);
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  yield canvas.toDataURL('image/png').split(',')[1];
}

export const FORMATS = { csv, svg, png };
