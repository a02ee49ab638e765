// Runs the benchmark in a page, for the command line and for the explorer.
import type { Model } from '../apps/models/model.ts';
import { fetchModel } from '../apps/models/packed.ts';
import { version } from '../package.json';
import { describeAdapter } from './adapter.ts';
import { CASES } from './cases.ts';
import { measureMinWallTime } from './clocks.ts';
import { HAS_LIBRARIES } from './contenders/libraries.ts';
import { openGpu } from './gpu.ts';
import { runRace } from './race.ts';
import { type Report, REPORT_VERSION, type ReportRow } from './report.ts';
import { type BenchmarkOptions, checkCases, scheduleRaces } from './schedule.ts';

export type { BenchmarkOptions };

export type NamedModel = { name: string } & Model;

type ProgressListener = (race: string, step: string) => void;

export async function runBenchmark(
  model: NamedModel,
  options: BenchmarkOptions,
  onProgress: ProgressListener,
): Promise<Report> {
  checkCases(options.cases, HAS_LIBRARIES);
  const gpu = await openGpu();
  const races = scheduleRaces(options);
  const minTime = measureMinWallTime();
  const rows: ReportRow[] = [];
  try {
    for (const [i, race] of races.entries()) {
      const label = `[${i + 1}/${races.length}] ${race.case}, ${race.size.toLocaleString('en')}`;
      const contenders = CASES[race.case]({ gpu, model, size: race.size });
      const raceRows = await runRace({ ...race, contenders, minTime }, (step) => onProgress(label, step));
      rows.push(...raceRows);
    }
    return {
      version: REPORT_VERSION,
      packageVersion: version,
      model: model.name,
      date: new Date().toISOString(),
      adapter: describeAdapter(gpu.device),
      browser: navigator.userAgent,
      rows,
    };
  } finally {
    gpu.engine.destroy();
    gpu.device.destroy();
  }
}

/** This is the entry point for apps/command/bench.ts, which serves the model and provides `showProgress`. */
export async function runOnDragon(options: BenchmarkOptions): Promise<Report> {
  const { showProgress } = globalThis as unknown as { showProgress: ProgressListener };
  const dragon = await fetchModel('/dragon.bin');
  return runBenchmark({ ...dragon, name: 'the Stanford dragon' }, options, showProgress);
}
