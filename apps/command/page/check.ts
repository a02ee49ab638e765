// Runs the check in the page.
import { type CheckReport, formatCase } from '../../check/report.ts';
import { runCheck } from '../../check/run.ts';
import { sendProgress } from './command.ts';

export function run(): Promise<CheckReport> {
  return runCheck((result, done, total) => {
    const counter = `${done}/${total}`.padStart(2 * String(total).length + 1);
    sendProgress<string>(`[${counter}] ${formatCase(result)}`);
  });
}
