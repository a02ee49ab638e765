// Reads and checks the command line for transforming a model.
import { basename, extname } from 'node:path';
import { parseArgs } from 'node:util';
import { MAX_BYTES } from '../models/limits.ts';
import type { ColumnChoice } from '../models/model.ts';
import { parseColour, type Rgba } from './colour.ts';
import type { Installation } from './installation.ts';
import { AXES, type Camera, type CommandRequest } from './request.ts';

const MAX_VERTICES = 16_000_000;
const MAX_SIDE = 8192;
/** The default angle of view, in radians. */
const DEFAULT_FOV_Y = 0.75;

export function describeUsage({ program, shape, outFolder }: Installation): string {
  const defaultOut = outFolder ? 'out/window.png' : 'none is written';
  return `Usage: ${program} [model] [flags]
       ${program} check   Is every output right on this machine's adapter?
       ${program} bench   How fast is it?
       ${program} serve   A page that does both, in any browser.

Transforms a model on the GPU in headless Chrome, verifies every vertex on the CPU and writes the result.
The exit code is 1 on a mismatch or an error.

  model             A PLY, OBJ, STL, glTF or GLB file, or a table of points (.xyz, .csv, .tsv, .txt,
                    .asc or .pts), of up to ${MAX_BYTES / 2 ** 20} MiB. Default: ${shape ? 'the Stanford dragon' : 'a knot'}.
  --columns <x,y,z> A table's columns for x, y and z: three names, or three numbers that count from 1.
                    Default: those that its header names, or else its first three of numbers.
  --vertices <n>    Repeat the model to at least this many vertices, up to ${MAX_VERTICES}.
                    Default: one copy; but 4000000 when no model is named, except in an SVG.
  --passes <mode>   fused (the default) or staged.
  --out <file>      Default: ${defaultOut}. It replaces only a file of the kind that it writes,
                    and never one that the model names.
                      .png  the faces, shaded; or a cloud's points
                      .csv  vertex,x,y,depth,code for each vertex
                      .svg  outlines, borders and creases, without what is hidden
  --wireframe       In an SVG, draw every edge of the triangles that face the eye.
  --background <colour>
                    A CSS colour's name, such as white for print; transparent; '#rrggbb'; or 'rgb(r g b)'.
                    The model's shades follow it. Default: nearly black in a PNG, transparent in an SVG.
  --up <axis>       The axis that points up: x, y (the default), z, -x, -y or -z.
  --eye <x,y,z>     In the model's own coordinates. Default: a place that sees it all.
  --target <x,y,z>  What the eye looks at. Default: the middle of the model.
  --fov <degrees>   The vertical angle of view. Default: about 43.
  --size <WxH>      In pixels, up to ${MAX_SIDE} each. Default: 1280x720.
  --version         Show the package's version.
  --help            Show this. Each of the three subcommands has its own.

CHROME_PATH names the browser to use.`;
}

const OPTIONS = {
  columns: { type: 'string' },
  vertices: { type: 'string' },
  passes: { type: 'string' },
  out: { type: 'string' },
  eye: { type: 'string' },
  target: { type: 'string' },
  fov: { type: 'string' },
  size: { type: 'string' },
  up: { type: 'string' },
  wireframe: { type: 'boolean' },
  background: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

export interface Flags {
  /** The path of the model, unless it is the built-in one. */
  file?: string;
  columns?: ColumnChoice;
  out?: string;
  request: CommandRequest;
}

/** What a flag that holds numbers must hold. */
interface NumbersRule {
  count: number;
  isValid: (value: number) => boolean;
  /** The words that follow "Pass" in the message about a bad value. */
  advice: string;
}

function isCountUpTo(value: number, max: number): boolean {
  return Number.isInteger(value) && value > 0 && value <= max;
}

/** Reads numbers that are parted by commas, spaces or an x. */
function readNumbers(flag: string, text: string, { count, isValid, advice }: NumbersRule): number[] {
  const words = text.trim().split(/\s*[,x×]\s*|\s+/i);
  const values = words.map((word) => (word === '' ? NaN : Number(word)));
  if (values.length !== count || !values.every(isValid)) {
    throw new Error(`--${flag} is ${text}. Pass ${advice}.`);
  }
  return values;
}

function readVertexCount(text: string): number {
  const [count] = readNumbers('vertices', text, {
    count: 1,
    isValid: (value) => isCountUpTo(value, MAX_VERTICES),
    advice: `a whole number from 1 to ${MAX_VERTICES}`,
  });
  return count;
}

function readSize(text: string = '1280x720'): number[] {
  return readNumbers('size', text, {
    count: 2,
    isValid: (value) => isCountUpTo(value, MAX_SIDE),
    advice: `a width and a height from 1 to ${MAX_SIDE}, such as 1920x1080`,
  });
}

function readPoint(flag: string, text: string | undefined): number[] | undefined {
  if (text === undefined) return undefined;
  return readNumbers(flag, text, {
    count: 3,
    isValid: Number.isFinite,
    advice: 'three numbers, such as 0,1.5,-3',
  });
}

/** Reads degrees, and returns radians. */
function readFovY(text: string | undefined): number {
  if (text === undefined) return DEFAULT_FOV_Y;
  const [degrees] = readNumbers('fov', text, {
    count: 1,
    isValid: (value) => value > 0 && value < 180,
    advice: 'degrees, above 0 and below 180',
  });
  return (degrees * Math.PI) / 180;
}

/** Reads names or numbers that are parted by commas or, if there is no comma, by blanks. */
function readColumns(text: string | undefined): ColumnChoice | undefined {
  if (text === undefined) return undefined;
  const words = text
    .trim()
    .split(text.includes(',') ? ',' : /\s+/)
    .map((word) => word.trim());
  const numbers = words.filter((word) => /^[-+]?[\d.]+$/.test(word)).map(Number);
  const areThree = (values: unknown[]): boolean => words.length === 3 && new Set(values).size === 3;
  if (numbers.length === 0 && areThree(words) && !words.includes('')) return { names: words };
  if (areThree(numbers) && numbers.every((number) => isCountUpTo(number, Infinity))) return { numbers };
  throw new Error(
    `--columns is "${text}". Pass three different names, such as east,north,height, or three different numbers that count from 1, such as 2,3,4.`,
  );
}

function readUp(text: string = 'y'): Camera['up'] {
  const name = text.toLowerCase().replace(/^\+/, '');
  const up = AXES.find((axis) => axis === name);
  if (!up) throw new Error(`--up is ${text}. Pass one of ${AXES.join(', ')}.`);
  return up;
}

function readPasses(text: string = 'fused'): CommandRequest['passes'] {
  if (text !== 'fused' && text !== 'staged') throw new Error(`--passes is ${text}. Pass fused or staged.`);
  return text;
}

function readBackground(text: string | undefined): Rgba | undefined {
  if (text === undefined) return undefined;
  const colour = parseColour(text);
  if (colour) return colour;
  throw new Error(
    `--background is "${text}". Pass a CSS colour's name, such as white; transparent; or, in quotes, '#f5f5dc' or 'rgb(245 245 220)'.`,
  );
}

function chooseFormat(out: string = ''): CommandRequest['format'] {
  const extension = extname(out).toLowerCase();
  if (extension === '.csv') return 'csv';
  if (extension === '.svg') return 'svg';
  return 'png';
}

/** Joins `--eye -1,0,0` into `--eye=-1,0,0`, since parseArgs would take a negative value for a flag. */
function joinNegativeValues(args: string[]): string[] {
  const joined: string[] = [];
  for (let i = 0; i < args.length; i++) {
    const allowsNegative = /^--(eye|target|up)$/.test(args[i]);
    const isNextNegative = /^-[\d.xyz]/i.test(args[i + 1] ?? '');
    if (allowsNegative && isNextNegative) {
      joined.push(`${args[i]}=${args[i + 1]}`);
      i++;
    } else {
      joined.push(args[i]);
    }
  }
  return joined;
}

/** Returns undefined for --help, and throws for a bad flag. */
export function readFlags(args: string[], { shape, outFolder }: Installation): Flags | undefined {
  const { values, positionals } = parseArgs({
    args: joinNegativeValues(args),
    options: OPTIONS,
    allowPositionals: true,
  });
  if (values.help) return undefined;
  if (positionals.length > 1) throw new Error('Name one model. Put quotes round a name that has spaces.');
  const [file] = positionals;
  const { out, wireframe = false } = values;

  const columns = readColumns(values.columns);
  if (columns && !file) throw new Error('--columns is for a table of points. Name one.');
  const passes = readPasses(values.passes);
  const format = chooseFormat(out);
  if (wireframe && format !== 'svg') {
    throw new Error('--wireframe is for an SVG. Add --out with a name that ends in .svg.');
  }
  const background = readBackground(values.background);
  const writesPicture = format !== 'csv' && (out ?? outFolder) !== undefined;
  if (background && !writesPicture) {
    throw new Error('--background is for a picture. Give --out a name that ends in .png or .svg.');
  }
  const up = readUp(values.up);
  const defaultVertices = file || format === 'svg' ? '1' : '4000000';
  const vertices = readVertexCount(values.vertices ?? defaultVertices);
  const [width, height] = readSize(values.size);
  const eye = readPoint('eye', values.eye);
  const target = readPoint('target', values.target);
  const fovY = readFovY(values.fov);

  const modelName = file ? basename(file) : shape?.name;
  const camera = { eye, target, up, fovY, width, height };
  return {
    file,
    columns,
    out,
    request: { modelName, vertices, passes, format, wireframe, background, camera },
  };
}
