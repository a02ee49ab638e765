// Runs the benchmark in a page, for the command line and for the explorer.
import type { NamedModel } from '../apps/models/model.ts';
import { version } from '../package.json';
import { describeAdapter } from './adapter.ts';
import { CASES } from './cases.ts';
import { measureMinWallTime } from './clocks.ts';
import { HAS_LIBRARIES } from './contenders/libraries.ts';
import { openGpu } from './gpu.ts';
import { runRace } from './race.ts';
import { type Report, REPORT_VERSION, type ReportRow } from './report.ts';
import { type BenchmarkOptions, checkCases, scheduleRaces } from './schedule.ts';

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
