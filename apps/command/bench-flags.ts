// Reads and checks the command line of `bench`.
import { parseArgs } from 'node:util';
import { type CaseName, PLAN } from '../../bench/plan.ts';
import { type BenchmarkOptions, checkCases, listCases } from '../../bench/schedule.ts';
import type { Installation } from './installation.ts';

const MAX_SIZE = 100_000_000;
const MAX_ROUNDS = 1000;
const DEFAULT_TOLERANCE = 0.25;

const MULTIPLIERS: Record<string, number> = { k: 1e3, M: 1e6 };

export interface BenchFlags {
  options: BenchmarkOptions;
  out?: string;
  /** This is the path of an earlier report. */
  compare?: string;
  tolerance: number;
}

export function describeUsage({ program, outFolder, hasLibraries }: Installation): string {
  const caseLines = listCases(hasLibraries).map(
    (name) => `${' '.repeat(24)}${name.padEnd(15)}${PLAN[name].about}`,
  );
  return `Usage: ${program} bench [flags]

Races clipspace against ${hasLibraries ? 'other libraries and ' : ''}hand-written kernels in headless Chrome, and prints the times.
The exit code is 1 on a wrong output or a regression.

  --cases <a,b>       Default: all of
${caseLines.join('\n')}
  --sizes <n,m>       Vertex counts in place of each case's own, up to ${MAX_SIZE}. 100k and 4M will do.
  --rounds <n>        Timed rounds of each race.
  --out <folder>      Where to write report.json and chart.svg. Default: ${outFolder ? 'out/bench' : 'nowhere'}.
                      Only a report or a chart of this benchmark is replaced.
  --compare <file>    An earlier report.json, to look for regressions against.
  --tolerance <x>     The loss of speed that counts as one. Default: ${DEFAULT_TOLERANCE}.
  --help              Show this.`;
}

const FLAGS = {
  cases: { type: 'string' },
  sizes: { type: 'string' },
  rounds: { type: 'string' },
  out: { type: 'string' },
  compare: { type: 'string' },
  tolerance: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** Reads a number such as 1000, 1_000, 1e3, 100k or 1.5M. Anything else gives NaN. */
function parseNumber(text: string): number {
  const match = /^([\d._e]+)([kM])?$/.exec(text.trim());
  if (!match) return NaN;
  const [, digits, suffix] = match;
  const multiplier = suffix ? MULTIPLIERS[suffix] : 1;
  return Number(digits.replaceAll('_', '')) * multiplier;
}

function parseCount(text: string, flag: string, max: number): number {
  const count = parseNumber(text);
  const isValid = Number.isInteger(count) && count >= 1 && count <= max;
  if (!isValid) throw new Error(`${flag} has "${text}". Pass whole numbers from 1 to ${max}.`);
  return count;
}

function checkCaseName(name: string, hasLibraries: boolean): CaseName {
  if (!Object.hasOwn(PLAN, name)) {
    throw new Error(`--cases has "${name}". Choose from ${listCases(hasLibraries).join(', ')}.`);
  }
  return name as CaseName;
}

function withoutDuplicates<T>(values: T[]): T[] {
  return [...new Set(values)];
}

function parseOptions(
  flags: { cases?: string; sizes?: string; rounds?: string },
  hasLibraries: boolean,
): BenchmarkOptions {
  const caseNames = flags.cases?.split(',') ?? listCases(hasLibraries);
  const cases = withoutDuplicates(caseNames).map((name) => checkCaseName(name, hasLibraries));
  checkCases(cases, hasLibraries);

  const options: BenchmarkOptions = { cases };
  if (flags.sizes !== undefined) {
    const sizes = flags.sizes.split(',').map((size) => parseCount(size, '--sizes', MAX_SIZE));
    options.sizes = withoutDuplicates(sizes);
  }
  if (flags.rounds !== undefined) options.rounds = parseCount(flags.rounds, '--rounds', MAX_ROUNDS);
  return options;
}

function parseTolerance(text: string | undefined): number {
  const tolerance = Number(text ?? DEFAULT_TOLERANCE);
  const isFraction = text?.trim() !== '' && tolerance >= 0 && tolerance < 1;
  if (!isFraction) throw new Error(`--tolerance is "${text}". Pass a fraction from 0 up to 1.`);
  return tolerance;
}

/** Returns undefined for --help, and throws for a bad flag. */
export function readFlags(args: string[], { hasLibraries }: Installation): BenchFlags | undefined {
  const { values } = parseArgs({ args, options: FLAGS });
  if (values.help) return undefined;
  return {
    options: parseOptions(values, hasLibraries),
    out: values.out,
    compare: values.compare,
    tolerance: parseTolerance(values.tolerance),
  };
}
