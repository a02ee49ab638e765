import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PLAN, RATIOS } from '../../bench/plan.ts';
import { parseReport } from '../../bench/report.ts';
import { findRatio, TARGETS } from '../../bench/targets.ts';
import { version } from '../../package.json';
import { ROOT } from '../../scripts/lib/project.ts';
import { succeed, temporaryFolder } from '../support/commands.ts';

const folder = temporaryFolder();

test('every case of the benchmark runs, with every output checked', { timeout: 900_000 }, () => {
  succeed(folder, process.execPath, [
    join(ROOT, 'scripts/run.js'),
    'bench',
    '--sizes',
    '3k',
    '--rounds',
    '1',
    '--out',
    '.',
  ]);
  const { rows, packageVersion, model } = parseReport(
    readFileSync(join(folder, 'report.json'), 'utf8'),
    'report.json',
  );
  expect([...new Set(rows.map((row) => row.case))]).toEqual(Object.keys(PLAN));
  for (const [name, ...pair] of RATIOS)
    expect(rows.filter((row) => row.case === name).map((row) => row.contender)).toEqual(
      expect.arrayContaining(pair),
    );
  for (const target of TARGETS) expect(findRatio(target, rows), target.case).toBeGreaterThan(0);
  expect([packageVersion, model]).toEqual([version, expect.stringMatching(/dragon/i)]);
  // Clipping has its passes begun by the job, and the copy kernel beside it begins its own.
  const gpuTimes = rows.filter((row) => row.case === 'clip').map((row) => row.gpuMilliseconds);
  expect(gpuTimes).toEqual(Array(4).fill(expect.any(Number)));
  expect(readFileSync(join(folder, 'chart.svg'), 'utf8')).toContain('Babylon.js');
});
