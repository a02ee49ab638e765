// The JSON report. People keep these, so any change but an optional field needs a new version, and `parseReport` must go on
// reading every earlier one.
import type { Adapter } from './adapter.ts';

export const REPORT_VERSION = 1;

export interface Row {
  case: string;
  size: number;
  contender: string;
  role: 'ours' | 'peer' | 'yardstick';
  /** The median of the rounds. */
  milliseconds: number;
  /** The interquartile range, as a fraction of the median. */
  spread: number;
  /** From the GPU's own timestamps, where the adapter has them and the contender's commands are ours to record. */
  gpuMilliseconds: number | null;
  /** Vertices, or whatever the case's size counts. */
  perSecond: number;
  gigabytesPerSecond: number;
  /** Of a job, as it is planned for a real GPU: its dispatches, its bytes for each element, and the least possible. */
  dispatches?: number;
  bytesMoved?: number;
  leastBytes?: number;
  /** The same plan's workgroups in the narrowest of its heavy steps. A chip wants hundreds. */
  workgroups?: number;
}

export interface Report {
  version: number;
  date: string;
  adapter: Adapter;
  browser: string;
  /** The processor, when the command line ran the benchmark. */
  machine?: string;
  rows: Row[];
}

/** Reads a report's text. `name` is for messages. */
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
  if (
    report?.version !== REPORT_VERSION ||
    !report.adapter ||
    !Array.isArray(report.rows) ||
    !report.rows.every((row) => row?.perSecond > 0)
  ) {
    throw new Error(`${name} is not a report of this benchmark. Make one with npm run bench.`);
  }
  return report;
}

/** The rows of each race, in order. */
export function racesOf(rows: Row[]): Row[][] {
  const races = new Map<string, Row[]>();
  for (const row of rows)
    races.set(`${row.case} ${row.size}`, [...(races.get(`${row.case} ${row.size}`) ?? []), row]);
  return [...races.values()];
}

export function yardstickOf(race: Row[]): Row {
  return race.find(({ role }) => role === 'yardstick') ?? race[0];
}

/** One of our rows that two reports share, and its speed now as a multiple of its speed then. */
export interface Change {
  row: Row;
  ratio: number;
}

/** Times drift from run to run, so each speed is taken relative to the yardstick that raced beside it. */
export function compare(earlier: Report, later: Report): Change[] {
  const standings = ({ rows }: Report): [Row, number][] =>
    racesOf(rows).flatMap((race) =>
      race
        .filter(({ role }) => role === 'ours')
        .map((row): [Row, number] => [row, row.perSecond / yardstickOf(race).perSecond]),
    );
  const before = standings(earlier);
  return standings(later).flatMap(([row, speed]) => {
    const gap = ([{ size }]: [Row, number]): number => Math.abs(size / row.size - 1);
    const [twin] = before
      .filter(([old]) => old.case === row.case && old.contender === row.contender)
      .sort((a, b) => gap(a) - gap(b));
    // Sizes within a twentieth count as the same, so reports made at 4,194,304 compare with those at 4,000,000.
    return twin && gap(twin) < 0.05 ? [{ row, ratio: speed / twin[1] }] : [];
  });
}
