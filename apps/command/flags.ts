// The command line of `npm start`.
import { basename, extname } from 'node:path';
import { parseArgs } from 'node:util';
import { MAX_BYTES } from '../models/limits.ts';
import { AXES, type Order } from './order.ts';

const [MAX_COUNT, MAX_SIDE] = [16_000_000, 8192];

export const HELP = `Usage: npm start -- [model] [flags]

Transforms a model on the GPU in headless Chrome, verifies every vertex on the CPU and writes the result.
The exit code is 1 on a mismatch or an error.

  model             A PLY, OBJ, STL, glTF or GLB file, or points as XYZ or CSV, of up to ${MAX_BYTES / 2 ** 20} MiB.
                    Default: the Stanford dragon.
  --vertices <n>    Repeat the model to at least this many vertices, up to ${MAX_COUNT}.
                    Default: one copy; but 4000000 for the dragon, except in an SVG.
  --passes <mode>   fused (the default) or staged.
  --out <file>      Default: out/window.png. It replaces only a file of the kind that it writes.
                      .png  the faces, shaded; or a cloud's points
                      .csv  vertex,x,y,depth,code for each vertex
                      .svg  outlines, borders and creases, without what is hidden
  --wireframe       In an SVG, draw every edge of the triangles that face the eye.
  --up <axis>       The axis that points up: x, y (the default), z, -x, -y or -z.
  --eye <x,y,z>     In the model's own coordinates. Default: a place that sees it all.
  --target <x,y,z>  What the eye looks at. Default: the middle of the model.
  --fov <degrees>   The vertical angle of view. Default: about 43.
  --size <WxH>      In pixels, up to ${MAX_SIDE} each. Default: 1280x720.
  --help            Show this.

CHROME_PATH names the browser to use.`;

/** So many numbers, each of which passes a test. */
function numbersOf(
  flag: string,
  text: string,
  count: number,
  wanted: string,
  fits: (value: number) => boolean,
): number[] {
  const values = text
    .trim()
    .split(/\s*[,x×]\s*|\s+/i)
    .map((word) => (word ? Number(word) : NaN));
  if (values.length !== count || !values.every(fits))
    throw new Error(`--${flag} is ${text}. Pass ${wanted}.`);
  return values;
}

/** Undefined for --help. */
export function readFlags(given: string[]): { file?: string; out?: string; order: Order } | undefined {
  // parseArgs would take a negative coordinate for a flag.
  const args = given.flatMap((arg, i) => {
    const isPlace = (k: number): boolean =>
      /^--(eye|target|up)$/.test(given[k] ?? '') && /^-[\d.xyz]/i.test(given[k + 1] ?? '');
    return isPlace(i) ? `${arg}=${given[i + 1]}` : isPlace(i - 1) ? [] : arg;
  });
  const text = { type: 'string' } as const;
  const options = {
    vertices: text,
    passes: text,
    out: text,
    eye: text,
    target: text,
    fov: text,
    size: text,
    up: text,
    wireframe: { type: 'boolean' },
    help: { type: 'boolean', short: 'h' },
  } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.help) return undefined;
  const [file, ...extra] = positionals;
  if (extra.length > 0) throw new Error('Name one model. Put quotes round a name that has spaces.');

  const { passes = 'fused', out, size = '1280x720', fov, wireframe = false } = values;
  if (passes !== 'fused' && passes !== 'staged')
    throw new Error(`--passes is ${passes}. Pass fused or staged.`);
  const format =
    (['csv', 'svg'] as const).find((kind) => extname(out ?? '').toLowerCase() === `.${kind}`) ?? 'png';
  if (wireframe && format !== 'svg')
    throw new Error('--wireframe is for an SVG. Add --out with a name that ends in .svg.');
  const up = AXES.find((axis) => axis === (values.up ?? 'y').toLowerCase().replace(/^\+/, ''));
  if (!up) throw new Error(`--up is ${values.up}. Pass one of ${AXES.join(', ')}.`);
  const upTo = (most: number) => (value: number) => Number.isInteger(value) && value > 0 && value <= most;
  const [vertices] = numbersOf(
    'vertices',
    values.vertices ?? (file || format === 'svg' ? '1' : '4000000'),
    1,
    `a whole number from 1 to ${MAX_COUNT}`,
    upTo(MAX_COUNT),
  );
  const [width, height] = numbersOf(
    'size',
    size,
    2,
    `a width and a height from 1 to ${MAX_SIDE}, such as 1920x1080`,
    upTo(MAX_SIDE),
  );
  const [eye, target] = (['eye', 'target'] as const).map((flag) =>
    values[flag] === undefined
      ? undefined
      : numbersOf(flag, values[flag], 3, 'three numbers, such as 0,1.5,-3', Number.isFinite),
  );
  const fovY =
    fov === undefined
      ? 0.75
      : (numbersOf('fov', fov, 1, 'degrees, above 0 and below 180', (value) => value > 0 && value < 180)[0] *
          Math.PI) /
        180;
  const name = file ? basename(file) : 'The Stanford dragon (Stanford Computer Graphics Laboratory)';
  return {
    file,
    out,
    order: { name, vertices, passes, format, wireframe, camera: { eye, target, up, fovY, width, height } },
  };
}
