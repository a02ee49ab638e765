// Runs the benchmark in a page, for the command line and for the explorer.
import type { Model } from '../apps/models/model.ts';
import { fetchModel } from '../apps/models/packed.ts';
import { describeAdapter } from './adapter.ts';
import { CASES } from './cases.ts';
import { openGpu } from './gpu.ts';
import { type CaseName, type CasePlan, PLAN } from './plan.ts';
import { runRace } from './race.ts';
import { type Report, REPORT_VERSION, type ReportRow } from './report.ts';

const ELEMENTS_PER_TIMING = 1e6;
const MAX_REPEATS = 100;

export interface BenchmarkOptions {
  cases: CaseName[];
  /** These replace the sizes in the plan, for every case that does not name a unit. */
  sizes?: number[];
  /** This replaces the number of rounds in the plan. */
  rounds?: number;
}

type ProgressListener = (race: string, step: string) => void;

interface ScheduledRace {
  case: CaseName;
  size: number;
  repeats: number;
  rounds: number;
}

function defaultRepeats(name: CaseName, size: number): number {
  const repeats = Math.ceil(ELEMENTS_PER_TIMING / size);
  // A small run on the CPU is so short that the limit would leave too little to time.
  return name === 'cpu' ? repeats : Math.min(repeats, MAX_REPEATS);
}

function scheduleRaces(options: BenchmarkOptions): ScheduledRace[] {
  const races: ScheduledRace[] = [];
  for (const name of options.cases) {
    const plan: CasePlan = PLAN[name];
    const sizes = options.sizes && !plan.unit ? options.sizes : plan.sizes;
    const rounds = options.rounds ?? plan.rounds;
    for (const size of sizes) {
      const repeats = plan.repeats ?? defaultRepeats(name, size);
      races.push({ case: name, size, repeats, rounds });
    }
  }
  return races;
}

export async function runBenchmark(
  model: Model,
  options: BenchmarkOptions,
  onProgress: ProgressListener,
): Promise<Report> {
  const gpu = await openGpu();
  const races = scheduleRaces(options);
  const rows: ReportRow[] = [];
  try {
    for (const [i, race] of races.entries()) {
      const label = `[${i + 1}/${races.length}] ${race.case}, ${race.size.toLocaleString('en')}`;
      const contenders = CASES[race.case]({ gpu, model, size: race.size });
      const raceRows = await runRace({ ...race, contenders }, (step) => onProgress(label, step));
      rows.push(...raceRows);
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

/** This is the entry point for apps/command/bench.ts, which serves the model and provides `showProgress`. */
export async function runOnDragon(options: BenchmarkOptions): Promise<Report> {
  const { showProgress } = globalThis as unknown as { showProgress: ProgressListener };
  const dragon = await fetchModel('/dragon.bin');
  return runBenchmark(dragon, options, showProgress);
}
