// Runs the benchmark in the page.
import type { Report } from '../../../bench/report.ts';
import { runBenchmark } from '../../../bench/run.ts';
import type { BenchmarkOptions } from '../../../bench/schedule.ts';
import { receiveModel, sendProgress } from './command.ts';

export interface BenchProgress {
  race: string;
  step: string;
}

export async function run(request: { options: BenchmarkOptions; modelName?: string }): Promise<Report> {
  const model = await receiveModel(request.modelName);
  return runBenchmark(model, request.options, (race, step) => sendProgress<BenchProgress>({ race, step }));
}
