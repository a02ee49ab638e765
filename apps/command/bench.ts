// `bench` runs the benchmark in headless Chrome, prints and saves the report, and can compare it with an earlier one.
import { readFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { drawChart } from '../../bench/chart.ts';
import { describeEstimate } from '../../bench/estimate.ts';
import { compareReports, parseReport, type Report } from '../../bench/report.ts';
import type { BenchmarkOptions } from '../../bench/schedule.ts';
import { formatReport, raceTitle } from '../../bench/table.ts';
import { decodeText } from '../models/text.ts';
import { chooseBenchFiles } from './bench-files.ts';
import { describeUsage, readFlags } from './bench-flags.ts';
import { chooseFolder, writeJson, writeText } from './files.ts';
import { runInPage } from './headless.ts';
import type { Installation } from './installation.ts';
import type { BenchProgress } from './page/bench.ts';

/** This returns a terminal's cursor to the start of its line, and erases the line. */
const CLEAR_LINE = '\r\x1b[K';

async function readReport(path: string): Promise<Report> {
  const bytes = await readFile(path).catch(({ code }: NodeJS.ErrnoException) => {
    const cause = code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`;
    throw new Error(`--compare names "${path}", which ${cause}.`);
  });
  return parseReport(decodeText(bytes), path);
}

/**
 * A terminal gets one line that keeps changing, and a log gets a line for each race. In both, a warning that a
 * contender was left out gets a line that stays.
 */
function createProgressPrinter(): (progress: BenchProgress) => void {
  let previousRace = '';
  return ({ race, step }) => {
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

async function measure(options: BenchmarkOptions, installation: Installation): Promise<Report> {
  const { shape, hasLibraries } = installation;
  const model = await shape?.pack();
  const onProgress = createProgressPrinter();
  try {
    const report = await runInPage(installation, { module: 'bench', model, onProgress }, (call) => {
      console.error(describeEstimate(options, { hasLibraries }));
      return call<Report>('run', { options, modelName: shape?.name });
    });
    const cores = cpus();
    return { ...report, machine: `${cores[0]?.model.trim()}, ${cores.length} cores` };
  } finally {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}

async function saveReport(report: Report, folder: string, earlierPath: string | undefined): Promise<void> {
  const { reportPath, chartPath, replaced } = await chooseBenchFiles(folder, earlierPath);
  await writeJson(reportPath, report);
  await writeText(chartPath, drawChart(report));
  console.log(`Wrote ${reportPath} and ${chartPath}.`);
  if (replaced.length > 0) console.log(`Replaced the earlier ${replaced.join(' and ')}.`);
}

/** Prints how each of clipspace's speeds has changed, and sets the exit code if any has fallen too far. */
function printChanges(earlier: Report, report: Report, tolerance: number): void {
  const changes = compareReports(earlier, report);
  if (changes.length === 0) {
    throw new Error('The two reports share no race of two or more contenders, so nothing was compared.');
  }
  if (earlier.adapter.name !== report.adapter.name) {
    console.log(`\nThe earlier report is from another adapter: ${earlier.adapter.name}.`);
  }
  if (earlier.model && earlier.model !== report.model) {
    console.log(`\nThe earlier report is of another model: ${earlier.model}.`);
  }
  console.log(`\nSpeed against ${earlier.date}, each relative to the first row that both races have:`);
  for (const { row, ratio } of changes) {
    const hasRegressed = ratio < 1 - tolerance;
    const warning = hasRegressed ? '  REGRESSION' : '';
    console.log(`  ${ratio.toFixed(2)}  ${raceTitle(row)}: ${row.contender}${warning}`);
    if (hasRegressed) process.exitCode = 1;
  }
}

export async function benchCommand(args: string[], installation: Installation): Promise<void> {
  const flags = readFlags(args, installation);
  if (!flags) return console.log(describeUsage(installation));

  // The run is long, so whatever can fail is done before it.
  const { options, compare, tolerance } = flags;
  const earlier = compare === undefined ? undefined : await readReport(compare);
  const folder = await chooseFolder(flags.out, installation, 'bench');
  if (folder) await chooseBenchFiles(folder, compare);

  const report = await measure(options, installation);

  // Something may have taken a file's name meanwhile, so the results are printed first.
  console.log(`\n${formatReport(report)}\n`);
  if (folder) await saveReport(report, folder, compare);
  else console.log('To save this as report.json and chart.svg, pass --out and a folder.');
  if (earlier) printChanges(earlier, report, tolerance);
}
