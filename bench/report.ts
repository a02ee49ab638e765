// Defines the JSON report, reads one, and compares two. People keep these files, so any change but an optional
// field needs a new version, and `parseReport` must go on reading every earlier one.
import type { Adapter } from './adapter.ts';

export const REPORT_VERSION = 1;

/** Sizes this close count as the same, so that reports made at 4,194,304 compare with those at 4,000,000. */
const SIZE_TOLERANCE = 0.05;

/**
 * A contender is clipspace's or a peer's, or else it is the yardstick: the one that the other speeds of its race
 * are measured against. The yardstick comes first. Where it is absent, the first row serves, and keeps its role.
 */
export type Role = 'ours' | 'peer' | 'yardstick';

/** A row holds what one contender did in one race. A race is one case at one size. */
export interface ReportRow {
  case: string;
  size: number;
  contender: string;
  role: Role;
  /** The time of one run is the median over the rounds. */
  milliseconds: number;
  /** The spread is the interquartile range of the times, as a fraction of their median. */
  spread: number;
  /** This is from the GPU's timestamps. It is null unless we record the commands and can trust the timestamps. */
  gpuMilliseconds: number | null;
  /** The speed is in elements a second. An element is a vertex, or whatever else the case's size counts. */
  perSecond: number;
  gigabytesPerSecond: number;
  /** A job on the GPU has this field and those below. They are counted from its plan for a real GPU. */
  dispatches?: number;
  /** The job reads and writes this many bytes for each element. */
  bytesMoved?: number;
  /** The input and the outputs alone come to this many bytes for each element. */
  leastBytes?: number;
  /** The narrowest of the job's heavy steps has this many workgroups. It takes hundreds to fill a GPU. */
  workgroups?: number;
}

export interface Report {
  version: number;
  /** This is the version of clipspace that was measured. */
  packageVersion?: string;
  /** This names the model that the cases made their geometry from. */
  model?: string;
  date: string;
  adapter: Adapter;
  browser: string;
  /** This names the processor, when the command line ran the benchmark. */
  machine?: string;
  rows: ReportRow[];
}

function isValidReport(report: Report | null): report is Report {
  if (report?.version !== REPORT_VERSION || !report.adapter) return false;
  return Array.isArray(report.rows) && report.rows.every((row) => row?.perSecond > 0);
}

/** Reads a report's text. Error messages call the file `name`. */
export function parseReport(text: string, name: string): Report {
  let report: Report | null;
  try {
    report = JSON.parse(text);
  } catch (error) {
    throw new Error(`${name} is not JSON: ${(error as Error).message}`, { cause: error });
  }
  if (report && report.version > REPORT_VERSION) {
    throw new Error(
      `${name} has format version ${report.version}, and this benchmark reads up to ${REPORT_VERSION}. Update clipspace.`,
    );
  }
  if (!isValidReport(report)) {
    throw new Error(`${name} is not a report of this benchmark. Pass a report.json that it wrote.`);
  }
  return report;
}

/** Returns the rows of each race, in the order in which they ran. */
export function groupByRace(rows: ReportRow[]): ReportRow[][] {
  const races = new Map<string, ReportRow[]>();
  for (const row of rows) {
    const key = `${row.case} ${row.size}`;
    const race = races.get(key) ?? [];
    race.push(row);
    races.set(key, race);
  }
  return [...races.values()];
}

/** Finds the race of the same case as `race` at the closest size, if that is close enough. */
function findCounterpart(race: ReportRow[], candidates: ReportRow[][]): ReportRow[] | undefined {
  let closest: ReportRow[] | undefined;
  let smallestGap = SIZE_TOLERANCE;
  for (const candidate of candidates) {
    if (candidate[0].case !== race[0].case) continue;
    const gap = Math.abs(candidate[0].size / race[0].size - 1);
    if (gap < smallestGap) {
      closest = candidate;
      smallestGap = gap;
    }
  }
  return closest;
}

export interface SpeedChange {
  /** The row is from the later report. */
  row: ReportRow;
  /** This is the later speed divided by the earlier. */
  ratio: number;
  /** Both speeds are relative to the contender of this name. */
  yardstick: string;
}

/** A race may have other contenders in each report, so the yardstick is the first one that ran in both. */
function compareRaces(earlier: ReportRow[], later: ReportRow[]): SpeedChange[] {
  const earlierSpeeds = new Map(earlier.map((row) => [row.contender, row.perSecond]));
  const speedUp = (row: ReportRow): number => row.perSecond / earlierSpeeds.get(row.contender)!;
  const [yardstick, ...others] = later.filter((row) => earlierSpeeds.has(row.contender));
  return others
    .filter((row) => row.role === 'ours')
    .map((row) => ({ row, ratio: speedUp(row) / speedUp(yardstick), yardstick: yardstick.contender }));
}

/**
 * Compares the rows of clipspace's that two reports share. Times drift from run to run, so each speed is taken
 * relative to a yardstick that raced beside it both times. The yardstick itself cannot be compared.
 */
export function compareReports(earlier: Report, later: Report): SpeedChange[] {
  const earlierRaces = groupByRace(earlier.rows);
  return groupByRace(later.rows).flatMap((race) => {
    const counterpart = findCounterpart(race, earlierRaces);
    return counterpart ? compareRaces(counterpart, race) : [];
  });
}
