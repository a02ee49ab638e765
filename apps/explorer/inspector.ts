// Shows one vertex at every stage, with the backend's f32 numbers beside the reference's f64.
import {
  composite,
  formatMatrix,
  type Geometry,
  identity,
  type Mat4Like,
  multiply,
  transformCpu,
  transformReference,
} from 'clipspace';
import type { Backend } from './backend.ts';
import { nearIsHigh, pictureY } from './conventions.ts';
import { element, find } from './dom.ts';
import type { CanvasPlace } from './orbit.ts';
import { describeCode } from './palette.ts';
import { type ExplorerScene, vertexGeometry } from './scene.ts';
import type { FullView } from './views.ts';

/** A click reaches a hundredth of the picture's height. */
const CLICK_RADII_PER_HEIGHT = 100;
/** An entry of a matrix that is less than this share of the largest is 0 but for rounding. */
const NEGLIGIBLE_SHARE = 1e-14;

/**
 * Finds the vertex that a click means: the front one of those within its reach, or else the closest on the screen.
 * The library's `nearest` output would not do. It goes by distance on the screen first, so without a depth image it
 * would often choose a vertex on the far side of the model, and the outside picture keeps no depth image.
 */
export function findClickedVertex(
  scene: ExplorerScene,
  view: FullView,
  place: CanvasPlace,
): number | undefined {
  const { window, codes } = transformCpu(scene.geometry, view);
  const { width, height } = view.viewport;
  const clickX = place.x * width;
  const clickY = place.y * height;
  const radius = height / CLICK_RADII_PER_HEIGHT;
  const depthSign = nearIsHigh(view.convention) ? -1 : 1;

  let bestVertex: number | undefined;
  let bestRank = Infinity;
  for (let vertex = 0; vertex < codes.length; vertex++) {
    if (codes[vertex] !== 0) continue;
    const x = window[4 * vertex];
    const y = pictureY(view, window[4 * vertex + 1]);
    const distance = Math.hypot(x - clickX, y - clickY);
    // No depth is above 1, so a vertex that is within reach ranks before any that is not.
    const rank = distance < radius ? depthSign * window[4 * vertex + 2] : 1 + distance;
    if (rank < bestRank) {
      bestVertex = vertex;
      bestRank = rank;
    }
  }
  return bestVertex;
}

function formatNumber(value: number): string {
  if (Math.abs(value) < 1e-3 && value !== 0) return value.toExponential(3);
  return Math.abs(value) < 1 ? value.toFixed(6) : value.toPrecision(7);
}

/** Lays numbers out in columns of one width. */
function formatNumbers(values: ArrayLike<number>): string {
  return Array.from(values, (value) => ` ${formatNumber(value).padStart(9)}`).join('');
}

function formatCode(code: number): string {
  return `  ${code}: ${describeCode(code)}`;
}

function withoutRoundingNoise(matrix: Float64Array): Float64Array {
  const threshold = NEGLIGIBLE_SHARE * Math.max(...matrix.map(Math.abs));
  return matrix.map((entry) => (Math.abs(entry) < threshold ? 0 : entry));
}

function textRow(name: string, computed: string, reference: string): HTMLElement {
  return element('tr', element('th', name), element('td', computed), element('td', reference));
}

function numbersRow(name: string, computed: ArrayLike<number>, reference: ArrayLike<number>): HTMLElement {
  return textRow(name, formatNumbers(computed), formatNumbers(reference));
}

export async function showInspector(
  backend: Backend,
  scene: ExplorerScene,
  view: FullView,
  vertex: number,
): Promise<void> {
  const geometry = vertexGeometry(scene, vertex);

  /** No output holds a stage before HNPC. So the matrix up to that stage is passed as a projection, and `clip` is read. */
  async function earlyStageRow(name: string, input: Geometry, toStage: Mat4Like): Promise<HTMLElement> {
    const stageView = { projection: toStage, viewport: view.viewport };
    const computed = await backend.computeClip(input, stageView);
    return numbersRow(name, computed, transformReference(input, stageView, { outputs: ['clip'] }).clip);
  }

  const [computed, ...earlyRows] = await Promise.all([
    backend.readVertex(vertex),
    earlyStageRow('MC', { ...geometry, instances: undefined }, identity()),
    earlyStageRow('WC', geometry, view.model),
    earlyStageRow('VRC', geometry, multiply(view.orientation, view.model)),
  ]);
  const reference = transformReference(geometry, view, { outputs: ['clip', 'codes', 'ndc', 'window'] });
  const modelToClip = multiply(composite(view), geometry.instances);

  find('#picked').textContent = `number ${vertex.toLocaleString('en')}`;
  find('#composite').textContent = formatMatrix(withoutRoundingNoise(modelToClip), 4);
  const computedHeading = element('th', `    ${backend.processor}, f32`);
  const referenceHeading = element('th', '    CPU reference, f64');
  find('#inspector table').replaceChildren(
    element('tr', element('td'), computedHeading, referenceHeading),
    ...earlyRows,
    numbersRow('HNPC', computed.clip, reference.clip),
    textRow('code', formatCode(computed.codes[0]), formatCode(reference.codes[0])),
    numbersRow('NPC', computed.ndc, reference.ndc),
    numbersRow('DC', computed.window, reference.window),
  );
}
