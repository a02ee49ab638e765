// The HTML labels. Each is a mark on its point, with a text on a stalk above it.

/** A text takes up this many CSS pixels, with its margin. */
const TEXT_WIDTH = 80;
const TEXT_HEIGHT = 28;
const SHORTEST_STALK = 14;

/** This is also the label's class in the style sheet. */
export type State = 'seen' | 'hidden' | 'outside';

export interface Placement {
  state: State;
  x: number;
  y: number;
}

export function createLabel(text: string): HTMLElement {
  const span = document.createElement('span');
  span.textContent = text;
  const label = document.createElement('div');
  label.className = 'outside';
  label.append(span);
  document.querySelector('#overlay')!.append(label);
  return label;
}

/** Moves each label to its place. A stalk grows until its text is clear of those before it. */
export function placeLabels(labels: HTMLElement[], placements: Placement[]): void {
  const texts: { x: number; y: number }[] = [];
  const isTaken = (x: number, y: number): boolean =>
    texts.some((text) => Math.abs(text.x - x) < TEXT_WIDTH && Math.abs(text.y - y) < TEXT_HEIGHT);

  for (const [i, { state, x, y }] of placements.entries()) {
    const label = labels[i];
    label.className = state;
    if (state === 'outside') continue;
    label.style.left = `${x}px`;
    label.style.top = `${y}px`;
    if (state === 'hidden') continue;

    let stalk = SHORTEST_STALK;
    while (isTaken(x, y - stalk)) stalk++;
    texts.push({ x, y: y - stalk });
    label.style.setProperty('--stalk', `${stalk}px`);
  }
}
