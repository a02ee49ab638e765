// A report as text.
import { type CaseName, type CasePlan, PLAN, TARGETS } from './plan.ts';
import { racesOf, type Report, type Row, yardstickOf } from './report.ts';

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

export function unitOf(row: Row): string {
  return (PLAN[row.case as CaseName] as CasePlan).unit ?? 'vertices';
}

export function titleOf(row: Row): string {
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
    [titleOf(race[0]), 'ms', 'spread', 'GPU ms', 'million/s', 'GB/s', 'speed'],
    ...lines,
  ]);
  return ahead.length > 0 ? `${table}\n  Faster than clipspace here: ${ahead.join(', ')}.` : table;
}

function trafficTable(rows: Row[]): string[] {
  const lines = rows.flatMap((row) =>
    row.dispatches
      ? [
          [
            `${titleOf(row)}: ${row.contender}`,
            ...[row.dispatches, row.bytesMoved!, row.leastBytes!].map(figure),
          ],
        ]
      : [],
  );
  return lines.length > 0
    ? [aligned([['As planned for a real GPU', 'dispatches', 'bytes each', 'least'], ...lines])]
    : [];
}

function targetTable(rows: Row[]): string[] {
  const lines = TARGETS.flatMap(({ case: name, size, contender, others, floor, aim }) => {
    const race = rows.filter((row) => row.case === name && row.size === size);
    const ours = race.find((row) => row.contender === contender);
    const [rival] = race
      .filter((row) => others.includes(row.contender))
      .sort((a, b) => b.perSecond - a.perSecond);
    if (!ours || !rival) return [];
    const ratio = ours.perSecond / rival.perSecond;
    const verdict = ratio < floor ? 'MISSED' : ratio < (aim ?? 0) ? 'short of the aim' : 'met';
    return [
      [
        `${titleOf(ours)}: ${contender} / ${rival.contender}`,
        ratio.toFixed(2),
        floor ? floor.toFixed(2) : '',
        aim?.toFixed(2) ?? '',
        verdict,
      ],
    ];
  });
  return lines.length > 0 ? [aligned([['Targets', 'speed', 'floor', 'aim', ''], ...lines])] : [];
}

export function formatReport({ adapter, machine, rows }: Report): string {
  const head = [
    `Adapter: ${adapter.name}`,
    ...(machine ? [`Machine: ${machine}`] : []),
    ...(adapter.software ? ['A CPU runs these shaders. The figures say nothing of a real GPU.'] : []),
    'Medians of interleaved rounds. * marks clipspace. Speed is relative to the first row of each race.',
  ];
  return [head.join('\n'), ...racesOf(rows).map(raceTable), ...trafficTable(rows), ...targetTable(rows)].join(
    '\n\n',
  );
}
