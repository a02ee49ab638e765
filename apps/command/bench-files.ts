// Chooses the files that the benchmark writes, and makes sure that each replaces only one of its own.
import { join } from 'node:path';
import { parseReport } from '../../bench/report.ts';
import { checkReplaceable } from './files.ts';
import { isSameFile } from './named-files.ts';

export interface BenchFiles {
  reportPath: string;
  chartPath: string;
  /** These are the paths, of those two, that an earlier run wrote. */
  replaced: string[];
}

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

function isChart(text: string): boolean {
  return CHART_START.test(text);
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
  if (await checkReplaceable(reportPath, 'a report of this benchmark', isReport)) replaced.push(reportPath);
  if (await checkReplaceable(chartPath, 'a chart of this benchmark', isChart)) replaced.push(chartPath);
  return { reportPath, chartPath, replaced };
}
