// What the benchmark does with its timings. No test here depends on how fast anything is.
import { linkSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { chooseBenchFiles } from '../apps/command/bench-files.ts';
import { drawChart } from '../bench/chart.ts';
import { runRace } from '../bench/race.ts';
import { compareReports, parseReport } from '../bench/report.ts';
import { median, spread } from '../bench/statistics.ts';
import { formatReport } from '../bench/table.ts';
import { countPyramidTraffic, countTraffic } from '../bench/traffic.ts';
import { ROOT } from '../scripts/lib/project.ts';
import { attempt, temporaryFolder } from './support/commands.ts';
import { camera, cloud } from './support/scenes.ts';
import { extended, test } from './support/tiers.ts';

const folder = temporaryFolder();
const row = (contender, role, perSecond) => ({
  case: 'resident',
  size: 4_000_000,
  contender,
  role,
  perSecond,
  milliseconds: 1,
  spread: 0,
  gpuMilliseconds: null,
  gigabytesPerSecond: 1,
});
const reportOf = (copy, fused, three = 1) => ({
  version: 1,
  adapter: { name: '<b>soft</b>', software: true },
  rows: [
    row('copy kernel', 'yardstick', copy),
    row('fused', 'ours', fused),
    row('three.js TSL', 'peer', three),
  ],
});

test('the median and the spread are found by hand', () =>
  expect([median([9, 1, 4, 2]), spread([1, 2, 4, 8, 99])]).toEqual([3, 1.5]));

test('rounds are interleaved, after a check and a warm-up; and a wrong output ends the race', async () => {
  const log = [];
  const contender = (name, check = () => log.push(`check ${name}`)) => ({
    name,
    role: 'peer',
    bytes: 1,
    setUp: () => ({ run: () => (log.push(name), { time: 6 }), check }),
  });
  const race = { case: 'cpu', size: 3000, repeats: 2, rounds: 2 };
  const rows = await runRace({ ...race, contenders: [contender('a'), contender('b')] }, () => {});
  expect(log.join()).toBe('a,check a,b,check b,a,b,b,a,a,b');
  expect(rows[0]).toMatchObject({ milliseconds: 3, perSecond: 1e6, gigabytesPerSecond: 0.001 });
  await expect(
    runRace({ ...race, contenders: [contender('c', () => Promise.reject(new Error('wrong')))] }, () => {}),
  ).rejects.toThrow('c: wrong');
});

test('a slower machine is no regression, and a slower kernel is', () =>
  expect(
    [reportOf(5, 4), reportOf(10, 4)].map((later) => compareReports(reportOf(10, 8), later)[0].ratio),
  ).toEqual([1, 0.5]));

test('the table flags a software adapter, and a peer that wins, and ends with the ratios to peers', () => {
  expect(formatReport(reportOf(10, 6, 7))).toMatch(
    /A CPU runs these[^]*Faster than clipspace here: three.js TSL[^]*fused \/ three.js TSL +0.857$/,
  );
  expect(drawChart(reportOf(10, 6))).not.toContain('<b>');
});

test('a report of version 1 still reads, and other files are refused by name', () => {
  const stored = parseReport(readFileSync(join(ROOT, 'test/fixtures/report-v1.json'), 'utf8'), 'stored');
  expect(compareReports(stored, stored).map(({ ratio }) => ratio)).toEqual([1, 1]);
  const rounder = { ...stored, rows: stored.rows.map((row) => ({ ...row, size: 4_000_000 })) };
  expect(compareReports(stored, rounder).map(({ ratio }) => ratio)).toEqual([1, 1]);
  expect(() => parseReport('{"version":2}', 'new.json')).toThrow(/new.json has format version 2/);
  for (const text of ['{', 'null', '{"version":1,"rows":[]}'])
    expect(() => parseReport(text, 'a.json')).toThrow(/^a.json is not/);
});

test('with an index, a real GPU has a thread for each primitive, and for each leaf', () => {
  const geometry = cloud(3 * 2 ** 17, 1, 1, { topology: 'triangle-list' });
  const workgroups = (spatialIndex) =>
    countTraffic(geometry, camera(), { outputs: ['visible'], spatialIndex }).workgroups;
  expect([workgroups(false), workgroups(true)]).toEqual([1024, 8]);
});

test("a pyramid's traffic is its image, each level written, and each but the last read", () => {
  // The levels have 20 by 10, 10 by 5 and 5 by 3 cells.
  const leastBytes = 4 * (80 * 40 + 200 + 50 + 15);
  const bytesMoved = leastBytes + 4 * (200 + 50);
  expect(countPyramidTraffic(80, 40)).toEqual({ dispatches: 3, workgroups: 10, bytesMoved, leastBytes });
});

extended('a regression sets the exit code', () => {
  // A report from a machine on which the fused pass was a million times as fast as copying.
  const earlier = reportOf(1, 1e6);
  earlier.rows.forEach((row) => Object.assign(row, { case: 'large', size: 3000 }));
  writeFileSync(join(folder, 'earlier.json'), `\ufeff${JSON.stringify(earlier)}`);
  const args = [
    'bench',
    '--cases',
    'large',
    '--sizes',
    '3k',
    '--rounds',
    '1',
    '--out',
    '.',
    '--compare',
    'earlier.json',
  ];
  const { status, output } = attempt(folder, process.execPath, [join(ROOT, 'scripts/run.js'), ...args]);
  expect(output).toMatch(/fused {2}REGRESSION/);
  expect(status).toBe(1);
});

test('it replaces only a report and a chart of its own, and never the report that it compares with', async () => {
  const out = join(folder, 'own');
  const [report, next, chart] = ['report.json', 'report-new.json', 'chart.svg'].map((name) =>
    join(out, name),
  );
  mkdirSync(out);
  expect((await chooseBenchFiles(out)).replaced).toEqual([]);
  writeFileSync(report, JSON.stringify(reportOf(1, 1)));
  writeFileSync(chart, drawChart(reportOf(1, 1)));
  expect((await chooseBenchFiles(out)).replaced).toEqual([report, chart]);
  linkSync(report, join(out, 'link.json'));
  expect((await chooseBenchFiles(out, join(out, 'link.json'))).reportPath).toBe(next);

  writeFileSync(next, '{ "version": 1, "sales": 3 }');
  await expect(chooseBenchFiles(out, report)).rejects.toThrow(/report-new.json exists and is not a report/);
  writeFileSync(chart, '<svg xmlns="http://www.w3.org/2000/svg"><text>clipspace</text></svg>');
  await expect(chooseBenchFiles(out)).rejects.toThrow(/chart.svg exists and is not a chart/);
});

test.each([
  [['--out', 'theirs'], /report.json exists and is not a report/],
  [['--tolerance', ''], /--tolerance is ""/],
])('%j is refused before the browser starts', (flags, message) => {
  mkdirSync(join(folder, 'theirs'), { recursive: true });
  writeFileSync(join(folder, 'theirs/report.json'), '[]');
  const args = [join(ROOT, 'scripts/run.js'), 'bench', ...flags];
  const { status, output } = attempt(folder, process.execPath, args, { CHROME_PATH: 'no-such-browser' });
  expect([status, output]).toEqual([1, expect.stringMatching(message)]);
});
