// Chooses the files that the benchmark writes, and makes sure that each replaces only one of its own.
import { lstat, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { parseReport } from '../../bench/report.ts';
import { decodeText } from '../models/text.ts';
import { isSameFile } from './named-files.ts';

export interface BenchFiles {
  reportPath: string;
  chartPath: string;
  /** These are the paths, of those two, that an earlier run wrote. */
  replaced: string[];
}

/** No report or chart comes near this size. */
const MAX_OWN_BYTES = 2 ** 26;
/** A chart is known by the exact way in which `drawChart` begins one. An editor that saves it changes that. */
const CHART_START =
  /^<svg xmlns="http:\/\/www.w3.org\/2000\/svg" [^>]* font-size="13" fill="#1c2430">\s*<rect width="100%" [^>]*>\s*<text /;

function isReport(text: string): boolean {
  try {
    parseReport(text, 'The file');
    return true;
  } catch {
    return false;
  }
}

/** Resolves to whether writing `path` replaces a file, or rejects if that file is not ours. */
async function checkReplaceable(
  path: string,
  kind: string,
  isOurs: (text: string) => boolean,
): Promise<boolean> {
  if (!(await lstat(path).catch(() => undefined))) return false;
  const found = await stat(path).catch(() => undefined);
  if (found?.isFile() && found.size <= MAX_OWN_BYTES) {
    if (found.size === 0 || isOurs(decodeText(await readFile(path)))) return true;
  }
  throw new Error(
    `${path} exists and is not a ${kind} of this benchmark, so it is left alone. Give --out another folder, or remove it.`,
  );
}

/** The new report must never replace the one that it is compared with. */
async function chooseReportPath(folder: string, earlierPath: string | undefined): Promise<string> {
  for (const name of ['report.json', 'report-new.json']) {
    const path = join(folder, name);
    if (earlierPath === undefined || !(await isSameFile(earlierPath, path))) return path;
  }
  throw new Error(
    'report.json and report-new.json are both the file that --compare names. Give --out another folder.',
  );
}

export async function chooseBenchFiles(folder: string, earlierPath: string | undefined): Promise<BenchFiles> {
  const reportPath = await chooseReportPath(folder, earlierPath);
  const chartPath = join(folder, 'chart.svg');
  const replaced: string[] = [];
  if (await checkReplaceable(reportPath, 'report', isReport)) replaced.push(reportPath);
  if (await checkReplaceable(chartPath, 'chart', (text) => CHART_START.test(text))) replaced.push(chartPath);
  return { reportPath, chartPath, replaced };
}
