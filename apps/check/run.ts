// Runs the check in a page.
import { createEngine } from 'clipspace';
import { describeAdapter } from '../../bench/adapter.ts';
import { CASES, type CheckCase } from './cases.ts';
import { buildCheckReport, type CaseResult, type CheckReport } from './report.ts';

/** Runs every case, and tells `onCase` of each as it ends. Rejects only where there is no WebGPU. */
export async function runCheck(
  onCase: (result: CaseResult, done: number, total: number) => void,
  cases: readonly CheckCase[] = CASES,
): Promise<CheckReport> {
  const engine = await createEngine();
  const results: CaseResult[] = [];
  for (const { name, run } of cases) {
    const start = performance.now();
    const verdict = await run(engine);
    const result = { name, ok: verdict.ok, verdict, milliseconds: performance.now() - start };
    results.push(result);
    onCase(result, results.length, cases.length);
  }
  const adapter = describeAdapter(engine.device);
  engine.destroy();
  return buildCheckReport(adapter, navigator.userAgent, results);
}
