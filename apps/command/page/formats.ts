// Makes the files that the command writes. Each comes as pieces of text, so that a large one is never held whole.
import type { Engine, Result } from 'clipspace';
import { BACKGROUND, splat } from '../../models/splat.ts';
import { OPAQUE, type Rgba, TRANSPARENT } from '../colour.ts';
import { hiddenLineDrawing } from './hidden-lines.ts';
import { choosePalette } from './palette.ts';
import { type CommandRequest, CSV_HEADER } from '../request.ts';
import type { CommandScene } from './scene.ts';
import { drawShadedImage } from './surface.ts';
import { wireframeDrawing } from './wireframe.ts';

/** All that a file is made from. */
interface FileInput {
  request: CommandRequest;
  /** An SVG gets this title. */
  title: string;
  scene: CommandScene;
  engine: Engine;
  result: Result;
}

const ITEMS_PER_PIECE = 50_000;

const PNG_BACKGROUND = [...BACKGROUND, OPAQUE] as Rgba;

/** The widths of an SVG's strokes, in pixels. */
const DOT_WIDTH = 2;
const WIREFRAME_WIDTH = 0.5;
const OUTLINE_WIDTH = 1.2;

/** Joins the texts of `count` items into pieces. */
function* inPieces(count: number, itemText: (i: number) => string): Generator<string> {
  for (let first = 0; first < count; first += ITEMS_PER_PIECE) {
    const length = Math.min(ITEMS_PER_PIECE, count - first);
    yield Array.from({ length }, (_, i) => itemText(first + i)).join('');
  }
}

function isCloud({ model }: CommandScene): boolean {
  return model.indices.length === 0;
}

async function* csv({ result }: FileInput): AsyncGenerator<string> {
  const { window, codes } = result;
  const row = (i: number): string =>
    `${i},${window[4 * i]},${window[4 * i + 1]},${window[4 * i + 2]},${codes[i]}\n`;
  yield `${CSV_HEADER}\n`;
  yield* inPieces(codes.length, row);
}

/** Escapes markup, and replaces control characters and any that XML cannot hold. */
function escapeXml(text: string): string {
  return text
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}

/** Formats the x and y that start at `at`, to a thousandth of a pixel and with no trailing zeros. */
function svgPoint(numbers: ArrayLike<number>, at: number): string {
  const x = Number(numbers[at].toFixed(3));
  const y = Number(numbers[at + 1].toFixed(3));
  return `${x} ${y}`;
}

/** Wraps the drawing commands of `count` items in path elements. */
function* svgPaths(count: number, itemCommands: (i: number) => string): Generator<string> {
  for (const commands of inPieces(count, itemCommands)) {
    if (commands) yield `<path d="${commands}"/>\n`;
  }
}

/** Draws each vertex in view as a line of no length, whose round cap makes a dot. */
function svgDots({ window, codes }: Result): Generator<string> {
  return svgPaths(codes.length, (i) => (codes[i] === 0 ? `M${svgPoint(window, 4 * i)}h0` : ''));
}

async function* svgLines({ request, scene, engine }: FileInput): AsyncGenerator<string> {
  const draw = request.wireframe ? wireframeDrawing : hiddenLineDrawing;
  for await (const lines of draw(engine, scene)) {
    yield* svgPaths(lines.length / 4, (i) => `M${svgPoint(lines, 4 * i)}L${svgPoint(lines, 4 * i + 2)}`);
  }
}

/** A background that is wholly transparent needs no element. */
function svgBackground([red, green, blue, alpha]: Rgba): string {
  if (alpha === 0) return '';
  const opacity = alpha === OPAQUE ? '' : ` fill-opacity="${(alpha / OPAQUE).toFixed(3)}"`;
  return `<rect width="100%" height="100%" fill="rgb(${red},${green},${blue})"${opacity}/>\n`;
}

/** A cloud of points has no edges, and is drawn as dots. */
async function* svg(input: FileInput): AsyncGenerator<string> {
  const { request, title, scene, result } = input;
  const { width, height } = request.camera;
  const { background = TRANSPARENT } = request;
  const { stroke } = choosePalette(background);
  const lineWidth = request.wireframe ? WIREFRAME_WIDTH : OUTLINE_WIDTH;
  const strokeWidth = isCloud(scene) ? DOT_WIDTH : lineWidth;
  yield `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>${escapeXml(title)}</title>\n`;
  yield svgBackground(background);
  yield `<g fill="none" stroke="${stroke}" stroke-width="${strokeWidth}" stroke-linecap="round">\n`;
  yield* isCloud(scene) ? svgDots(result) : svgLines(input);
  yield '</g>\n</svg>\n';
}

/** A PNG is one piece, in base64. */
async function* png({ request, scene, engine, result }: FileInput): AsyncGenerator<string> {
  const { width, height } = request.camera;
  const { background = PNG_BACKGROUND } = request;
  const { dots } = choosePalette(background);
  const image = isCloud(scene)
    ? splat(result, width, height, { background, vertexColour: () => dots })
    : await drawShadedImage(engine, scene, background);
  const canvas = document.createElement('canvas');
  canvas.width = width;
  canvas.height = height;
  canvas.getContext('2d')!.putImageData(image, 0, 0);
  const [, base64] = canvas.toDataURL('image/png').split(',');
  yield base64;
}

export const FORMATS = { csv, svg, png };
