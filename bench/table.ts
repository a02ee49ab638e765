// Formats a report as text: a table for each race, and then those that summarise them all.
import { type CaseName, type CasePlan, PLAN, RATIOS } from './plan.ts';
import { groupByRace, type Report, type ReportRow } from './report.ts';
import { findRatio, gradeRatio, TARGETS } from './targets.ts';

const RACE_LEGEND = `In the table of each race, * marks clipspace, and the columns are:
  ms         The time of one run by the wall clock: the median of interleaved rounds.
  spread     The middle half of those times, as a share of the median. A smaller difference may be noise.
  GPU ms     The part of a run spent in compute and render passes, by the GPU's clock. Blank where that is not known.
  million/s  Millions a second, of what the title counts.
  GB/s       The input and outputs, once each, in gigabytes a second.
  speed      As a multiple of the first row's. Higher is faster.`;

const TRAFFIC_LEGEND = `The next table is counted from each job's plan, and is the same on any machine:
  dispatches         The compute dispatches of one run.
  fewest workgroups  Those of the narrowest heavy step. It takes hundreds to fill a GPU.
  bytes each         The bytes read and written for each element. Blank where an index decides that.
  least              The same for the input and the outputs alone.`;

const SOFTWARE_NOTE = `A CPU runs these shaders. The figures say nothing of a real GPU.
There, every good kernel should meet the same limit of bandwidth. What carries over is the bytes and the work avoided.`;

const TARGET_LEGEND = `The next table has the ratios that clipspace is held to, which were set on a software adapter at the default sizes.
A time should be low, and a speed high:
  ratio    The first contender's, divided by the second's, at the largest size.
  floor    The worst that is acceptable.
  aim      What is hoped for.
  reaches  The better of those two that the ratio reaches.`;

export function formatNumber(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

/** Leaves the cell blank where the value is missing or zero. */
function formatOptional(value: number | undefined): string {
  return value ? formatNumber(value) : '';
}

/** Names what a row's size counts. */
export function unitName(row: ReportRow): string {
  const plan: CasePlan = PLAN[row.case as CaseName];
  return plan.unit ?? 'vertices';
}

export function raceTitle(row: ReportRow): string {
  return `${row.case}, ${row.size.toLocaleString('en')} ${unitName(row)}`;
}

/** Aligns the first column to the left, and the rest to the right. A table with no body is an empty string. */
function formatTable(header: string[], body: string[][]): string {
  if (body.length === 0) return '';
  const lines = [header, ...body];
  const widths = header.map((_, column) => Math.max(...lines.map((cells) => cells[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}

/** Says whose a row is. The report calls the first row the yardstick, and the plan knows what that is. */
function findSide(row: ReportRow, race: ReportRow[]): CasePlan['yardstick'] {
  if (row.role !== 'yardstick') return row.role;
  return row === race[0] ? PLAN[row.case as CaseName].yardstick : 'floor';
}

/** Names the peers that beat every one of clipspace's contenders. */
function findFasterPeers(race: ReportRow[]): string[] {
  const ours = race.filter((row) => findSide(row, race) === 'ours');
  const ourBest = Math.max(...ours.map((row) => row.perSecond));
  const faster = race.filter((row) => findSide(row, race) === 'peer' && row.perSecond > ourBest);
  return faster.map((row) => row.contender);
}

function formatRace(race: ReportRow[]): string {
  const [yardstick] = race;
  const header = [raceTitle(race[0]), 'ms', 'spread', 'GPU ms', 'million/s', 'GB/s', 'speed'];
  const body = race.map((row) => [
    `${findSide(row, race) === 'ours' ? '*' : ' '} ${row.contender}`,
    formatNumber(row.milliseconds),
    `${Math.round(100 * row.spread)}%`,
    row.gpuMilliseconds === null ? '' : formatNumber(row.gpuMilliseconds),
    formatNumber(row.perSecond / 1e6),
    formatOptional(row.gigabytesPerSecond),
    (row.perSecond / yardstick.perSecond).toFixed(2),
  ]);
  const table = formatTable(header, body);

  const fasterPeers = findFasterPeers(race);
  if (fasterPeers.length === 0) return table;
  return `${table}\n  Faster than clipspace here: ${fasterPeers.join('; ')}.`;
}

function formatTraffic(rows: ReportRow[]): string {
  const header = ['As planned for a real GPU', 'dispatches', 'fewest workgroups', 'bytes each', 'least'];
  const gpuJobs = rows.filter((row) => row.dispatches);
  if (gpuJobs.length === 0) return '';
  const body = gpuJobs.map((row) => [
    `${raceTitle(row)}: ${row.contender}`,
    formatOptional(row.dispatches),
    formatOptional(row.workgroups),
    formatOptional(row.bytesMoved),
    formatOptional(row.leastBytes),
  ]);
  return `${TRAFFIC_LEGEND}\n\n${formatTable(header, body)}`;
}

function formatTargets(rows: ReportRow[]): string {
  const body: string[][] = [];
  for (const target of TARGETS) {
    const ratio = findRatio(target, rows);
    if (ratio === undefined) continue;
    const peer = target.allowance ? `(${target.peer} + ${target.allowance} ms)` : target.peer;
    const title = `${target.case}: ${target.measure} of ${target.ours} / ${peer}`;
    body.push([title, ...[ratio, target.floor, target.aim].map(formatNumber), gradeRatio(target, ratio)]);
  }
  if (body.length === 0) return '';
  return `${TARGET_LEGEND}\n\n${formatTable(['Targets', 'ratio', 'floor', 'aim', 'reaches'], body)}`;
}

function formatRatios(races: ReportRow[][]): string {
  const body: string[][] = [];
  for (const race of races) {
    for (const [caseName, ourName, peerName] of RATIOS) {
      if (race[0].case !== caseName) continue;
      const ours = race.find((row) => row.contender === ourName);
      const peer = race.find((row) => row.contender === peerName);
      if (!ours || !peer) continue;
      const title = `${raceTitle(ours)}: ${ourName} / ${peerName}`;
      body.push([title, formatNumber(ours.perSecond / peer.perSecond)]);
    }
  }
  return formatTable(['Beside the peers', 'speed'], body);
}

function formatHeading({ adapter, machine, model, packageVersion }: Report): string {
  const lines = [`Adapter: ${adapter.name}`];
  if (machine) lines.push(`Machine: ${machine}`);
  if (model) lines.push(`Model: ${model}`);
  if (packageVersion) lines.push(`Version: clipspace ${packageVersion}`);
  if (adapter.software) lines.push(SOFTWARE_NOTE);
  return lines.join('\n');
}

export function formatReport(report: Report): string {
  const races = groupByRace(report.rows);
  const sections = [
    formatHeading(report),
    races.length > 0 ? RACE_LEGEND : '',
    ...races.map(formatRace),
    formatTraffic(report.rows),
    formatTargets(report.rows),
    formatRatios(races),
  ];
  return sections.filter((section) => section !== '').join('\n\n');
}
