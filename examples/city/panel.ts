// The page's switches and figures.
import { findInput, show } from '../frame/panel.ts';
import { LEVEL_COLORS } from './map.ts';
import type { Switches } from './renderer.ts';
import { buildTower } from './tower.ts';

const TRIANGLES_BY_LEVEL = LEVEL_COLORS.map((_, level) => buildTower(level).indices.length / 3);

const frustum = findInput('frustum');
const occlusion = findInput('occlusion');
const levels = findInput('levels');
const walk = findInput('walk');
walk.checked = !matchMedia('(prefers-reduced-motion)').matches;

// A job always culls to the frustum, so the other two switches cannot be on without that one.
frustum.addEventListener('change', () => {
  occlusion.checked &&= frustum.checked;
  levels.checked &&= frustum.checked;
});
for (const input of [occlusion, levels]) {
  input.addEventListener('change', () => {
    frustum.checked ||= input.checked;
  });
}

const legend = [...document.querySelectorAll('li')];
for (const [level, item] of legend.entries()) item.style.setProperty('--level', LEVEL_COLORS[level]);

export function readSwitches(): Switches {
  return { frustum: frustum.checked, occlusion: occlusion.checked, levels: levels.checked };
}

export function isWalking(): boolean {
  return walk.checked;
}

/** Shows how many towers were drawn, given the count at each level of detail that was in use. */
export function showCounts(counts: number[]): void {
  let towers = 0;
  let triangles = 0;
  for (const level of legend.keys()) {
    const count = counts[level] ?? 0;
    towers += count;
    triangles += count * TRIANGLES_BY_LEVEL[level];
    show(`level-${level}`, count);
  }
  show('towers', towers);
  show('triangles', triangles);
}

export function showTime(milliseconds: number): void {
  show('time', milliseconds.toFixed(milliseconds < 20 ? 1 : 0));
}
