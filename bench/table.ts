// Formats a report as text: a table for each race, and then two that summarise them all.
import { type CaseName, type CasePlan, PLAN, RATIOS } from './plan.ts';
import { findYardstick, groupByRace, type Report, type ReportRow } from './report.ts';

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

/** Names the peers that beat every one of clipspace's contenders. */
function findFasterPeers(race: ReportRow[]): string[] {
  const ours = race.filter((row) => row.role === 'ours');
  const ourBest = Math.max(...ours.map((row) => row.perSecond));
  const faster = race.filter((row) => row.role === 'peer' && row.perSecond > ourBest);
  return faster.map((row) => row.contender);
}

function formatRace(race: ReportRow[]): string {
  const yardstick = findYardstick(race);
  const header = [raceTitle(race[0]), 'ms', 'spread', 'GPU ms', 'million/s', 'GB/s', 'speed'];
  const body = race.map((row) => [
    `${row.role === 'ours' ? '*' : ' '} ${row.contender}`,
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
  return `${table}\n  Faster than clipspace here: ${fasterPeers.join(', ')}.`;
}

function formatTraffic(rows: ReportRow[]): string {
  const header = ['As planned for a real GPU', 'dispatches', 'fewest workgroups', 'bytes each', 'least'];
  const gpuJobs = rows.filter((row) => row.dispatches);
  const body = gpuJobs.map((row) => [
    `${raceTitle(row)}: ${row.contender}`,
    formatOptional(row.dispatches),
    formatOptional(row.workgroups),
    formatOptional(row.bytesMoved),
    formatOptional(row.leastBytes),
  ]);
  return formatTable(header, body);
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

function formatHeading({ adapter, machine }: Report): string {
  const lines = [`Adapter: ${adapter.name}`];
  if (machine) lines.push(`Machine: ${machine}`);
  if (adapter.software) lines.push('A CPU runs these shaders. The figures say nothing of a real GPU.');
  lines.push(
    'Medians of interleaved rounds. * marks clipspace. Speed is relative to the first row of each race.',
  );
  return lines.join('\n');
}

export function formatReport(report: Report): string {
  const races = groupByRace(report.rows);
  const sections = [
    formatHeading(report),
    ...races.map(formatRace),
    formatTraffic(report.rows),
    formatRatios(races),
  ];
  return sections.filter((section) => section !== '').join('\n\n');
}
