import type { Output } from '../geometry/outputs.ts';
import { checkArray, type Verification } from './verification.ts';

/**
 * Checks an output that lists some of the numbers from 0, in order. `walk` calls its argument for each number in turn,
 * saying whether that must be listed, or undefined where it may be or not; and learns whether it is.
 */
export function verifyNumbers(
  { report }: Verification,
  output: Output,
  list: ArrayLike<number>,
  walk: (judge: (number: number, wanted: boolean | undefined) => boolean) => void,
): void {
  checkArray(list, output);
  let at = 0;
  const stray = (): void =>
    report.reject(output, list[at], list[at++], null, 'It is out of order, or names nothing.');
  walk((number, wanted) => {
    while (at < list.length && !(list[at] >= number)) stray();
    const got = list[at] === number;
    if (got) at++;
    const reason = got ? 'It should not be listed.' : 'It is not listed.';
    if (got !== (wanted ?? got)) report.reject(output, number, Number(got), Number(wanted), reason);
    return got;
  });
  while (at < list.length) stray();
}
