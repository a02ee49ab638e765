// The page's two messages: the status line under the buttons, and the notice of a warning or an error at the top.
import { find } from './dom.ts';

const IDLE_STATUS =
  'Every vertex, the pick and the lasso can be checked against an f64 reference, within bounds derived from the WGSL specification.';

let isVerdictShown = false;

export function setStatus(text: string): void {
  find('#status').textContent = text;
  isVerdictShown = false;
}

export function setIdleStatus(): void {
  setStatus(IDLE_STATUS);
}

/** Shows what `verify` found, until another status replaces it or it is withdrawn. */
export function showVerdict(text: string): void {
  setStatus(text);
  isVerdictShown = true;
}

/** Takes down the verdict, if one is shown. Any other status stays. */
export function withdrawVerdict(): void {
  if (isVerdictShown) setIdleStatus();
}

/** An empty text hides the notice. */
export function setNotice(text: string): void {
  const notice = find('#notice');
  notice.textContent = text;
  notice.hidden = !text;
}
