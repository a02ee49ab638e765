// The files that `npm start` writes, a piece at a time.
import type { Engine, Result, View } from 'clipspace';
import { attributeOf, type Model } from '../../models/model.ts';
import { splat } from '../../models/splat.ts';

export interface Run extends Model {
  name: string;
  copies: number;
  engine: Engine;
  view: View;
  result: Result;
}

function* inPieces(count: number, text: (i: number) => string): Generator<string> {
  for (let first = 0; first < count; first += 50_000)
    yield Array.from({ length: Math.min(50_000, count - first) }, (_, i) => text(first + i)).join('');
}

async function* csv({ result: { window, codes } }: Run): AsyncGenerator<string> {
  yield 'vertex,x,y,depth,code\n';
  yield* inPieces(
    codes.length,
    (i) => `${i},${window[4 * i]},${window[4 * i + 1]},${window[4 * i + 2]},${codes[i]}\n`,
  );
}

/** The edges of some triangles, each once, as a line list. */
function edgesOf(triangles: Uint32Array, indices: Uint32Array): Uint32Array {
  const keys = new Float64Array(3 * triangles.length).map((_, i) => {
    const [a, b] = [i, i + 1].map((k) => indices[3 * triangles[Math.floor(i / 3)] + (k % 3)]);
    return Math.min(a, b) * 2 ** 26 + Math.max(a, b);
  });
  const distinct = keys.sort().filter((key, i) => key !== keys[i - 1]);
  return new Uint32Array(2 * distinct.length).map((_, i) =>
    i % 2 ? distinct[i >> 1] % 2 ** 26 : distinct[i >> 1] / 2 ** 26,
  );
}

/** A cloud of points has no edges, and is drawn as dots. */
async function* svg({
  name,
  positions: all,
  indices,
  copies,
  engine,
  view,
  result,
}: Run): AsyncGenerator<string> {
  const { width, height } = view.viewport;
  const title = name
    .replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
  yield `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>${title}</title>
<g fill="none" stroke="#000" stroke-width="${indices.length > 0 ? 0.5 : 2}" stroke-linecap="round">\n`;
  const place = (window: Float32Array, i: number): string =>
    `${+window[4 * i].toFixed(3)} ${+window[4 * i + 1].toFixed(3)}`;
  function* paths(count: number, step: (i: number) => string): Generator<string> {
    for (const d of inPieces(count, step)) if (d) yield `<path d="${d}"/>\n`;
  }
  if (indices.length === 0)
    yield* paths(result.codes.length, (i) => (result.codes[i] ? '' : `M${place(result.window, i)}h0`));
  for (let copy = 0; copy < copies && indices.length > 0; copy++) {
    const positions = attributeOf(
      all.subarray((copy * all.length) / copies, ((copy + 1) * all.length) / copies),
    );
    const { visible } = await engine.transform(
      { positions, indices, topology: 'triangle-list', cullMode: 'back' },
      view,
      { outputs: ['visible'] },
    );
    const { clipped } = await engine.transform(
      { positions, indices: edgesOf(visible, indices), topology: 'line-list' },
      view,
      { outputs: ['clipped'] },
    );
    yield* paths(
      clipped.count,
      (i) => `M${place(clipped.window, 2 * i)}L${place(clipped.window, 2 * i + 1)}`,
    );
  }
  yield '</g>\n</svg>\n';
}

/** In base64. */
async function* png({ view, result }: Run): AsyncGenerator<string> {
  const { width, height } = view.viewport;
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d')!.putImageData(splat(result, width, height), 0, 0);
  yield canvas.toDataURL('image/png').split(',')[1];
}

export const FORMATS = { csv, svg, png };
