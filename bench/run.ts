// The benchmark, in a page: the command line's or the demo's.
import { fetchModel, type Model } from '../apps/models/model.ts';
import { describeAdapter } from './adapter.ts';
import { CASES } from './cases.ts';
import { openGpu } from './gpu.ts';
import { type CaseName, type CasePlan, PLAN } from './plan.ts';
import { runRace } from './race.ts';
import { type Report, REPORT_VERSION, type ReportRow } from './report.ts';

export interface Choice {
  cases: CaseName[];
  /** In place of each case's own. */
  sizes?: number[];
  rounds?: number;
}

export async function runBenchmark(
  model: Model,
  choice: Choice,
  onProgress: (race: string, step: string) => void,
): Promise<Report> {
  const gpu = await openGpu();
  const races = choice.cases.flatMap((name) => {
    const { sizes, rounds, unit, repeats }: CasePlan = PLAN[name];
    return (unit ? sizes : (choice.sizes ?? sizes)).map((size) => ({
      case: name,
      size,
      repeats,
      rounds: choice.rounds ?? rounds,
    }));
  });
  const rows: ReportRow[] = [];
  try {
    for (const [i, race] of races.entries()) {
      const label = `[${i + 1}/${races.length}] ${race.case}, ${race.size.toLocaleString('en')}`;
      const repeats =
        race.repeats ?? Math.min(race.case === 'cpu' ? Infinity : 100, Math.ceil(1e6 / race.size));
      const contenders = CASES[race.case](gpu, model, race.size);
      rows.push(...(await runRace({ ...race, repeats, contenders }, (step) => onProgress(label, step))));
    }
    return {
      version: REPORT_VERSION,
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

/** For apps/command/bench.ts, which serves the model and provides `showProgress`. */
export async function runOnDragon(choice: Choice): Promise<Report> {
  const { showProgress } = globalThis as unknown as { showProgress(race: string, step: string): void };
  return runBenchmark(await fetchModel('/dragon.bin'), choice, showProgress);
}
