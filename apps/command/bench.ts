// This is `npm run bench`. It runs the benchmark in headless Chrome, prints and saves the report, and can compare
// it with an earlier one.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from '../../bench/chart.ts';
import { type CaseName, PLAN } from '../../bench/plan.ts';
import { compareReports, parseReport, type Report } from '../../bench/report.ts';
import type { BenchmarkOptions } from '../../bench/run.ts';
import { formatReport, raceTitle } from '../../bench/table.ts';
import { packedDragon } from '../../scripts/lib/dragon.ts';
import { openModule } from '../../scripts/lib/page.ts';
import { main, ROOT, userPath } from '../../scripts/lib/project.ts';
import { decodeText } from '../models/text.ts';
import { chooseBenchFiles } from './bench-files.ts';

const MAX_SIZE = 100_000_000;
const MAX_ROUNDS = 1000;
const DEFAULT_TOLERANCE = 0.25;

const MULTIPLIERS: Record<string, number> = { k: 1e3, M: 1e6 };

/** This returns a terminal's cursor to the start of its line, and erases the line. */
const CLEAR_LINE = '\r\x1b[K';

const CASE_LINES = Object.entries(PLAN).map(
  ([name, { about }]) => `${' '.repeat(24)}${name.padEnd(11)} ${about}`,
);

const HELP = `Usage: npm run bench -- [flags]

Races clipspace against its peers in headless Chrome, and writes report.json and chart.svg.
The exit code is 1 on a wrong output or a regression.

  --cases <a,b>       Default: all of
${CASE_LINES.join('\n')}
  --sizes <n,m>       Vertex counts in place of each case's own, up to ${MAX_SIZE}. 100k and 4M will do.
  --rounds <n>        Timed rounds of each race.
  --out <folder>      Default: out/bench. Only a report or a chart of this benchmark is replaced.
  --compare <file>    An earlier report.json, to look for regressions against.
  --tolerance <x>     The loss of speed that counts as one. Default: ${DEFAULT_TOLERANCE}.
  --help              Show this.`;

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

function checkCaseName(name: string): CaseName {
  if (!Object.hasOwn(PLAN, name)) {
    throw new Error(`--cases has "${name}". Choose from ${Object.keys(PLAN).join(', ')}.`);
  }
  return name as CaseName;
}

function withoutDuplicates<T>(values: T[]): T[] {
  return [...new Set(values)];
}

function parseOptions(flags: { cases?: string; sizes?: string; rounds?: string }): BenchmarkOptions {
  const caseNames = flags.cases?.split(',') ?? Object.keys(PLAN);
  const options: BenchmarkOptions = { cases: withoutDuplicates(caseNames).map(checkCaseName) };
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

async function readReport(path: string): Promise<Report> {
  const bytes = await readFile(userPath(path));
  return parseReport(decodeText(bytes), path);
}

/**
 * A terminal gets one line that keeps changing, and a log gets a line for each race. In both, a warning that a
 * contender was left out gets a line that stays.
 */
function createProgressPrinter(): (race: string, step: string) => void {
  let previousRace = '';
  return (race, step) => {
    const line = `${race}: ${step}`;
    const isWarning = step.startsWith('left out');
    if (process.stderr.isTTY) {
      process.stderr.write(`${CLEAR_LINE}${line}${isWarning ? '\n' : ''}`);
    } else if (isWarning) {
      console.error(line);
    } else if (race !== previousRace) {
      console.error(race);
    }
    previousRace = race;
  };
}

async function runInBrowser(options: BenchmarkOptions): Promise<Report> {
  const bench = await openModule('bench/run.ts', { '/dragon.bin': await packedDragon() });
  await bench.page.exposeFunction('showProgress', createProgressPrinter());
  const report = await bench.call<Report>('runOnDragon', options).finally(bench.close);
  console.error(process.stderr.isTTY ? CLEAR_LINE : '');
  const cores = cpus();
  return { ...report, machine: `${cores[0]?.model.trim()}, ${cores.length} cores` };
}

/** Prints how each of clipspace's speeds has changed, and sets the exit code if any has fallen too far. */
function printChanges(earlier: Report, report: Report, tolerance: number): void {
  const changes = compareReports(earlier, report);
  if (changes.length === 0) {
    throw new Error('The two reports share no case and size, so nothing was compared.');
  }
  if (earlier.adapter.name !== report.adapter.name) {
    console.log(`\nThe earlier report is from another adapter: ${earlier.adapter.name}.`);
  }
  console.log(`\nSpeed against ${earlier.date}, each relative to the first row of its race:`);
  for (const { row, ratio } of changes) {
    const hasRegressed = ratio < 1 - tolerance;
    const warning = hasRegressed ? '  REGRESSION' : '';
    console.log(`  ${ratio.toFixed(2)}  ${raceTitle(row)}: ${row.contender}${warning}`);
    if (hasRegressed) process.exitCode = 1;
  }
}

await main(async () => {
  const flags = parseArgs({ options: FLAGS }).values;
  if (flags.help) {
    console.log(HELP);
    return;
  }

  // The run is long, so whatever can fail is done before it.
  const options = parseOptions(flags);
  const tolerance = parseTolerance(flags.tolerance);
  const earlier = flags.compare === undefined ? undefined : await readReport(flags.compare);
  const folder = flags.out ? userPath(flags.out) : join(ROOT, 'out/bench');
  const earlierPath = flags.compare && userPath(flags.compare);
  await chooseBenchFiles(folder, earlierPath);
  await mkdir(folder, { recursive: true });

  const report = await runInBrowser(options);

  // Something may have taken a name meanwhile, so the results are printed first.
  console.log(`${formatReport(report)}\n`);
  const { reportPath, chartPath, replaced } = await chooseBenchFiles(folder, earlierPath);
  await writeFile(reportPath, `${JSON.stringify(report, null, 2)}\n`);
  await writeFile(chartPath, drawChart(report));
  console.log(`Wrote ${reportPath} and ${chartPath}.`);
  if (replaced.length > 0) console.log(`Replaced the earlier ${replaced.join(' and ')}.`);
  if (earlier) printChanges(earlier, report, tolerance);
});
