// Defines the report of a check, and puts it into words. People keep these files, so any change but an optional
// field needs a new version. This module loads in Node as well as in a page.
import type { Mismatch, Verdict } from 'clipspace';
import type { Adapter } from '../../bench/adapter.ts';

import { version } from '../../package.json';

export interface CaseResult {
  name: string;
  ok: boolean;
  /** What `verify` found, if the case got that far. In JSON, each number that is not finite becomes null. */
  verdict?: Verdict;
  /** Why the case failed, if it threw, lost the device, raised a WebGPU error or proved nothing. */
  error?: string;
  /** The time of the whole case, most of which goes on compiling and verifying. */
  milliseconds: number;
}

export interface CheckReport {
  version: 1;
  packageVersion: string;
  /** When the check ended, in ISO 8601. */
  date: string;
  adapter: Adapter;
  browser: string;
  /** This is true when there are cases, and all of them passed. */
  ok: boolean;
  cases: CaseResult[];
}

export function buildCheckReport(adapter: Adapter, browser: string, cases: CaseResult[]): CheckReport {
  return {
    version: 1,
    packageVersion: version,
    date: new Date().toISOString(),
    adapter,
    browser,
    ok: cases.length > 0 && cases.every(({ ok }) => ok),
    cases,
  };
}

/** Tells whether a file's text is the report of a check. */
export function isCheckReport(text: string): boolean {
  let report: Partial<CheckReport> | null;
  try {
    report = JSON.parse(text);
  } catch {
    return false;
  }
  if (report?.version !== 1 || typeof report.ok !== 'boolean' || !report.adapter) return false;
  if (!Array.isArray(report.cases)) return false;
  return report.cases.every((result) => typeof result?.name === 'string' && typeof result.ok === 'boolean');
}

/** Nine digits tell any two f32s apart. A null is what JSON has left of NaN or an infinity. */
function formatNumber(value: number | null): string {
  if (value === null) return 'not finite';
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(9)));
}

function formatValue(value: Mismatch['got']): string {
  if (value === null) return 'nothing';
  return Array.isArray(value) ? `(${value.map(formatNumber).join(', ')})` : formatNumber(value);
}

function formatMismatch({ output, vertex, got, wanted, reason }: Mismatch): string {
  return `'${output}' is wrong at ${vertex}: got ${formatValue(got)}, wanted ${formatValue(wanted)}. ${reason}`;
}

/** Gives one line for a pass. A failure has more below it: the error, the first mismatch, or both. */
export function formatCase({ name, ok, verdict, error, milliseconds }: CaseResult): string {
  if (ok) return `ok      ${name} (${(milliseconds / 1000).toFixed(1)} s)`;
  const causes = error ? error.trim().split('\n') : [];
  if (verdict?.mismatches.length) causes.push(formatMismatch(verdict.mismatches[0]));
  return [`FAILED  ${name}`, ...causes.map((line) => `        ${line}`)].join('\n');
}

/** Sums a check up, and names each case that failed. */
export function formatCheck({ packageVersion, adapter, browser, cases }: CheckReport): string {
  const failed = cases.filter(({ ok }) => !ok);
  const outcome =
    failed.length === 0
      ? `passed ${cases.length} of ${cases.length} cases.`
      : `FAILED ${failed.length} of ${cases.length} cases:`;
  return [
    `clipspace ${packageVersion} ${outcome}`,
    ...failed.map(({ name }) => `  ${name}`),
    `Adapter: ${adapter.name}`,
    `Browser: ${browser}`,
  ].join('\n');
}
