// `check` runs every output on this machine's adapter, and verifies each on the CPU.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { type CheckReport, formatCheck, isCheckReport } from '../check/report.ts';
import { checkReplaceable, chooseFolder, writeJson } from './files.ts';
import { runInPage } from './headless.ts';
import type { Installation } from './installation.ts';

const FLAGS = {
  out: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

function describeUsage({ program, outFolder }: Installation): string {
  return `Usage: ${program} check [flags]

Runs every output on this machine's adapter in headless Chrome, and verifies each on the CPU.
The exit code is 1 on a mismatch or an error.

  --out <folder>  Where to write check.json. Default: ${outFolder ? 'out/check' : 'nowhere'}.
                  Only an earlier check's file is replaced.
  --help          Show this.

CHROME_PATH names the browser to use. For any other, run "${program} serve".`;
}

function checkReportPath(path: string): Promise<boolean> {
  return checkReplaceable(path, 'the report of a check', isCheckReport);
}

async function saveReport(report: CheckReport, path: string): Promise<void> {
  // Something may have taken the name during the run.
  const isReplacing = await checkReportPath(path);
  await writeJson(path, report);
  console.log(isReplacing ? `Replaced the earlier ${path}.` : `Wrote ${path}.`);
}

export async function checkCommand(args: string[], installation: Installation): Promise<void> {
  const { values: flags } = parseArgs({ args, options: FLAGS });
  if (flags.help) return console.log(describeUsage(installation));
  const folder = await chooseFolder(flags.out, installation, 'check');
  const path = folder && join(folder, 'check.json');
  if (path) await checkReportPath(path);

  const onProgress = (line: string): void => console.log(line);
  const report = await runInPage(installation, { module: 'check', onProgress }, (call) => {
    console.log('Checking every output against the CPU. On a software adapter this takes about a minute.');
    return call<CheckReport>('run');
  });

  console.log(`\n${formatCheck(report)}`);
  if (!report.ok) process.exitCode = 1;
  if (path) await saveReport(report, path);
  else console.log('To save this as check.json, pass --out and a folder.');
}
