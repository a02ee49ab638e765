// Verifies an output that lists some of the vertices, primitives or instances by number, in rising order.
import type { Output } from '../geometry/outputs.ts';
import type { VerdictReport } from './report.ts';
import { checkArray, type Decision } from './verification.ts';

/** Reads through such a list once. Call `expect` for each number from 0 upwards, and then `finish`. */
export class ListVerifier {
  readonly #report: VerdictReport;
  readonly #output: Output;
  readonly #list: ArrayLike<number>;
  /** The index of the first entry that has not been read. */
  #next = 0;

  constructor(report: VerdictReport, output: Output, list: ArrayLike<number>) {
    checkArray(list, output);
    this.#report = report;
    this.#output = output;
    this.#list = list;
  }

  /** Verifies that a number is listed or not, as it should be, and returns whether it is. `explain` says why it should. */
  expect(number: number, shouldBeListed: Decision, explain?: () => string): boolean {
    const list = this.#list;
    // The test is negated so that an entry of NaN is rejected too.
    while (this.#next < list.length && !(list[this.#next] >= number)) this.#rejectNext();

    const isListed = list[this.#next] === number;
    if (isListed) this.#next++;
    if (shouldBeListed !== undefined && isListed !== shouldBeListed) {
      const fault = isListed ? 'It should not be listed.' : 'It is not listed.';
      this.#report.reject({
        output: this.#output,
        vertex: number,
        got: Number(isListed),
        wanted: Number(shouldBeListed),
        reason: explain ? `${fault} ${explain()}` : fault,
      });
    }
    return isListed;
  }

  /** Rejects the entries that are left over. */
  finish(): void {
    while (this.#next < this.#list.length) this.#rejectNext();
  }

  #rejectNext(): void {
    const entry = this.#list[this.#next++];
    const reason = 'It is out of order, or names nothing.';
    this.#report.reject({ output: this.#output, vertex: entry, got: entry, wanted: null, reason });
  }
}
