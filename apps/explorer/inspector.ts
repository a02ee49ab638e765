// One vertex at every stage: the backend's f32 numbers beside the reference's f64.
import {
  composite,
  formatMatrix,
  type Geometry,
  identity,
  multiply,
  transformCpu,
  transformReference,
} from 'clipspace';
import type { Backend } from './backend.ts';
import { element, find } from './dom.ts';
import { toPicture } from './overlay.ts';
import { namesOf } from './palette.ts';
import { type Scene, vertexOf } from './scene.ts';
import { type FullView, nearIsHigh } from './settings.ts';

/** The front vertex among those near a place in the picture, or else the nearest on the screen. */
export function pick(scene: Scene, view: FullView, x: number, y: number): number | undefined {
  const { window, codes } = transformCpu(scene.geometry, view);
  const towardsEye = nearIsHigh(view.convention) ? -1 : 1;
  const radius = view.viewport.height / 100;
  let [best, least] = [undefined as number | undefined, Infinity];
  codes.forEach((code, vertex) => {
    if (code) return;
    const [px, py] = toPicture(view, window[4 * vertex], window[4 * vertex + 1]);
    const away = Math.hypot(px - x, py - y);
    const rank = away < radius ? towardsEye * window[4 * vertex + 2] : 1 + away;
    if (rank < least) [best, least] = [vertex, rank];
  });
  return best;
}

/** In columns of one width. */
function numbers(values: ArrayLike<number>): string {
  const text = (value: number): string => {
    if (Math.abs(value) < 1e-3 && value !== 0) return value.toExponential(3);
    return Math.abs(value) < 1 ? value.toFixed(6) : value.toPrecision(7);
  };
  return Array.from(values, (value) => ` ${text(value).padStart(9)}`).join('');
}

/** An entry that is 0 but for rounding is shown as 0. */
function withoutDust(m: Float64Array): Float64Array {
  const least = 1e-14 * Math.max(...m.map(Math.abs));
  return m.map((entry) => (Math.abs(entry) < least ? 0 : entry));
}

export async function inspect(backend: Backend, scene: Scene, view: FullView, vertex: number): Promise<void> {
  const geometry = vertexOf(scene, vertex);
  const clipRow = async (name: string, of: Geometry, projection: ArrayLike<number>): Promise<string[]> => {
    const partial = { projection, viewport: view.viewport };
    return [
      name,
      numbers(await backend.clipOf(of, partial)),
      numbers(transformReference(of, partial, { outputs: ['clip'] }).clip),
    ];
  };
  const [got, ...early] = await Promise.all([
    backend.readVertex(vertex),
    clipRow('MC', { ...geometry, instances: undefined }, identity()),
    clipRow('WC', geometry, view.model),
    clipRow('VRC', geometry, multiply(view.orientation, view.model)),
  ]);
  const wanted = transformReference(geometry, view, { outputs: ['clip', 'codes', 'ndc', 'window'] });
  const rows = [
    ...early,
    ['HNPC', numbers(got.clip), numbers(wanted.clip)],
    ['code', ...[got, wanted].map(({ codes: [code] }) => `  ${code}: ${namesOf(code)}`)],
    ['NPC', numbers(got.ndc), numbers(wanted.ndc)],
    ['DC', numbers(got.window), numbers(wanted.window)],
  ];

  find('#picked').textContent = `number ${vertex.toLocaleString('en')}`;
  find('#composite').textContent = formatMatrix(
    withoutDust(multiply(composite(view), geometry.instances)),
    4,
  );
  find('#inspector table').replaceChildren(
    element(
      'tr',
      element('td'),
      element('th', `    ${backend.unit}, f32`),
      element('th', '    CPU reference, f64'),
    ),
    ...rows.map(([name, ...cells]) =>
      element('tr', element('th', name), ...cells.map((cell) => element('td', cell))),
    ),
  );
}
