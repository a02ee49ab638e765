// A report as text.
import { type CaseName, type CasePlan, PLAN, RATIOS } from './plan.ts';
import { racesOf, type Report, type Row, yardstickOf } from './report.ts';

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

export function unitOf(row: Row): string {
  return (PLAN[row.case as CaseName] as CasePlan).unit ?? 'vertices';
}

export function raceTitle(row: Row): string {
  return `${row.case}, ${row.size.toLocaleString('en')} ${unitOf(row)}`;
}

/** The first column is set left, and the rest right. */
function aligned(lines: string[][]): string {
  const widths = lines[0].map((_, i) => Math.max(...lines.map((cells) => cells[i].length)));
  return lines
    .map((cells) =>
      cells
        .map((cell, i) => (i ? cell.padStart(widths[i]) : cell.padEnd(widths[i])))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function raceTable(race: Row[]): string {
  const yardstick = yardstickOf(race);
  const lines = race.map((row) => [
    `${row.role === 'ours' ? '*' : ' '} ${row.contender}`,
    figure(row.milliseconds),
    `${Math.round(100 * row.spread)}%`,
    row.gpuMilliseconds === null ? '' : figure(row.gpuMilliseconds),
    figure(row.perSecond / 1e6),
    row.gigabytesPerSecond ? figure(row.gigabytesPerSecond) : '',
    (row.perSecond / yardstick.perSecond).toFixed(2),
  ]);
  const ours = Math.max(...race.filter(({ role }) => role === 'ours').map(({ perSecond }) => perSecond));
  const ahead = race
    .filter(({ role, perSecond }) => role === 'peer' && perSecond > ours)
    .map(({ contender }) => contender);
  const table = aligned([
    [raceTitle(race[0]), 'ms', 'spread', 'GPU ms', 'million/s', 'GB/s', 'speed'],
    ...lines,
  ]);
  return ahead.length > 0 ? `${table}\n  Faster than clipspace here: ${ahead.join(', ')}.` : table;
}

function trafficTable(rows: Row[]): string[] {
  const lines = rows.flatMap((row) =>
    row.dispatches
      ? [
          [
            `${raceTitle(row)}: ${row.contender}`,
            ...[row.dispatches, row.workgroups, row.bytesMoved, row.leastBytes].map((value) =>
              value ? figure(value) : '',
            ),
          ],
        ]
      : [],
  );
  return lines.length > 0
    ? [
        aligned([
          ['As planned for a real GPU', 'dispatches', 'fewest workgroups', 'bytes each', 'least'],
          ...lines,
        ]),
      ]
    : [];
}

function ratioTable(rows: Row[]): string[] {
  const lines = racesOf(rows).flatMap((race) =>
    RATIOS.flatMap(([name, ...pair]) => {
      const [ours, peer] = pair.map((contender) =>
        race.find((row) => row.case === name && row.contender === contender),
      );
      return ours && peer
        ? [[`${raceTitle(ours)}: ${pair.join(' / ')}`, figure(ours.perSecond / peer.perSecond)]]
        : [];
    }),
  );
  return lines.length > 0 ? [aligned([['Beside the peers', 'speed'], ...lines])] : [];
}

export function formatReport({ adapter, machine, rows }: Report): string {
  const head = [
    `Adapter: ${adapter.name}`,
    ...(machine ? [`Machine: ${machine}`] : []),
    ...(adapter.software ? ['A CPU runs these shaders. The figures say nothing of a real GPU.'] : []),
    'Medians of interleaved rounds. * marks clipspace. Speed is relative to the first row of each race.',
  ];
  return [head.join('\n'), ...racesOf(rows).map(raceTable), ...trafficTable(rows), ...ratioTable(rows)].join(
    '\n\n',
  );
}
