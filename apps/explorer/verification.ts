// Checks what is on the screen against the reference: the last frame's outputs, and its pick, snap and lasso.
import { type Outputs, type Verdict, verify, type View } from 'clipspace';
import { describeHit, describeSelection, describeSnap } from './answers.ts';
import { asDrawn } from './conventions.ts';
import { setStatus, showVerdict } from './status.ts';
import type { Viewer } from './viewer.ts';

/** A check has a verdict, and the words for what it covered. */
interface Check {
  verdict: Verdict;
  subject: string;
}

async function checkFrame({ backend, scene, views }: Viewer): Promise<Check> {
  const result = await backend.read();
  const verdict = verify(scene!.geometry, views!.camera, result);
  const outputs = Object.keys(result).join(', ');
  return { verdict, subject: `${outputs} for all ${verdict.checked.toLocaleString('en')} vertices` };
}

/** It takes the very answers that are shown, and asks nothing again. */
async function checkAnswers({ backend, scene, views, shownHover, shownLasso }: Viewer): Promise<Check> {
  const { cursor, answers } = shownHover!;
  const picked = answers.picked.value;
  const nearest = answers.nearest.value;
  const occluder = answers.seesThrough ? undefined : await backend.readOccluder();
  const view: View = { ...asDrawn(views!.camera), cursor, region: shownLasso?.region, occluder };
  const result: Partial<Outputs> = { picked, nearest };
  const subjects = [`picked (${describeHit(picked, scene!)})`, `nearest (${describeSnap(nearest)})`];
  if (shownLasso) {
    const { output, selection } = shownLasso;
    result[output] = selection;
    subjects.push(`${output} (${describeSelection(output, selection)})`);
  }
  return { verdict: verify(scene!.geometry, view, result), subject: subjects.join(', ') };
}

function describeChecks(frame: Check, answers: Check): string {
  const mismatch = frame.verdict.mismatches[0] ?? answers.verdict.mismatches[0];
  if (mismatch) return `Mismatch: ${JSON.stringify(mismatch)}`;

  const worst = Math.max(frame.verdict.worst, answers.verdict.worst);
  const sentences = [
    `Verified: ${frame.subject}; and ${answers.subject}.`,
    `The worst error is ${worst.toFixed(2)} of its bound.`,
  ];
  if (frame.verdict.unchecked > 0) {
    const count = frame.verdict.unchecked.toLocaleString('en');
    sentences.push(`Unchecked: ${count} in view, for which a whole pixel of error would pass.`);
  }
  if (answers.verdict.unchecked > 0) {
    const count = answers.verdict.unchecked.toLocaleString('en');
    sentences.push(`Unchecked in picking and selection: ${count}, where rounding allows either answer.`);
  }
  return sentences.join(' ');
}

/** It must run between frames. Before the first, there is nothing to check. */
export async function verifyScreen(viewer: Viewer): Promise<void> {
  if (!viewer.shownHover) return;
  setStatus('Verifying…');
  const frame = await checkFrame(viewer);
  const answers = await checkAnswers(viewer);
  showVerdict(describeChecks(frame, answers));
}
