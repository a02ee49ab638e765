// npm run bench
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { drawChart } from '../../bench/chart.ts';
import { type CaseName, PLAN } from '../../bench/plan.ts';
import { compare, parseReport, type Report } from '../../bench/report.ts';
import type { BenchmarkOptions } from '../../bench/run.ts';
import { formatReport, raceTitle } from '../../bench/table.ts';
import { decodeText } from '../models/text.ts';
import { packedDragon } from '../../scripts/lib/dragon.ts';
import { openModule } from '../../scripts/lib/page.ts';
import { main, ROOT, userPath } from '../../scripts/lib/project.ts';

const MAX_SIZE = 100_000_000;

const HELP = `Usage: npm run bench -- [flags]

Races clipspace against its peers in headless Chrome, and writes report.json and chart.svg.
The exit code is 1 on a wrong output or a regression.

  --cases <a,b>       Default: all of
${Object.entries(PLAN)
  .map(([name, { about }]) => `                        ${name.padEnd(11)} ${about}`)
  .join('\n')}
  --sizes <n,m>       Vertex counts in place of each case's own, up to ${MAX_SIZE}. 100k and 4M will do.
  --rounds <n>        Timed rounds of each race.
  --out <folder>      Default: out/bench.
  --compare <file>    An earlier report.json, to look for regressions against.
  --tolerance <x>     The loss of speed that counts as one. Default: 0.25.
  --help              Show this.`;

function countOf(text: string, flag: string, most: number): number {
  const [, digits, suffix = ''] = /^([\d._e]+)([kM])?$/.exec(text.trim()) ?? [];
  const count = Number(digits?.replaceAll('_', '')) * ({ k: 1e3, M: 1e6 }[suffix] ?? 1);
  if (!(Number.isInteger(count) && count >= 1 && count <= most))
    throw new Error(`${flag} has "${text}". Pass whole numbers from 1 to ${most}.`);
  return count;
}

function caseOf(name: string): CaseName {
  if (!Object.hasOwn(PLAN, name))
    throw new Error(`--cases has "${name}". Choose from ${Object.keys(PLAN).join(', ')}.`);
  return name as CaseName;
}

async function measure(choice: BenchmarkOptions): Promise<Report> {
  const bench = await openModule('bench/run.ts', { '/dragon.bin': await packedDragon() });
  let current = '';
  await bench.page.exposeFunction('showProgress', (race: string, step: string) => {
    // A log gets a line for each race. A terminal gets one line that keeps changing.
    const lasting = step.startsWith('left out');
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${race}: ${step}${lasting ? '\n' : ''}`);
    else if (race !== current || lasting) console.error(lasting ? `${race}: ${step}` : race);
    current = race;
  });
  const report = await bench.call<Report>('runOnDragon', choice).finally(bench.close);
  console.error(process.stderr.isTTY ? '\r\x1b[K' : '');
  return { ...report, machine: `${cpus()[0]?.model.trim()}, ${cpus().length} cores` };
}

function showChanges(earlier: Report, report: Report, tolerance: number): void {
  const changes = compare(earlier, report);
  if (changes.length === 0)
    throw new Error('The two reports share no case and size, so nothing was compared.');
  if (earlier.adapter.name !== report.adapter.name)
    console.log(`\nThe earlier report is from another adapter: ${earlier.adapter.name}.`);
  console.log(`\nSpeed against ${earlier.date}, each relative to the first row of its race:`);
  for (const { row, ratio } of changes) {
    const regressed = ratio < 1 - tolerance;
    console.log(
      `  ${ratio.toFixed(2)}  ${raceTitle(row)}: ${row.contender}${regressed ? '  REGRESSION' : ''}`,
    );
    if (regressed) process.exitCode = 1;
  }
}

await main(async () => {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    options: {
      cases: text,
      sizes: text,
      rounds: text,
      out: text,
      compare: text,
      tolerance: text,
      help: { type: 'boolean', short: 'h' },
    },
  });
  if (values.help) return console.log(HELP);
  const choice: BenchmarkOptions = {
    cases: [...new Set(values.cases?.split(',') ?? Object.keys(PLAN))].map(caseOf),
    sizes:
      values.sizes === undefined
        ? undefined
        : [...new Set(values.sizes.split(',').map((size) => countOf(size, '--sizes', MAX_SIZE)))],
    rounds: values.rounds === undefined ? undefined : countOf(values.rounds, '--rounds', 1000),
  };
  const tolerance = Number(values.tolerance ?? 0.25);
  if (!(tolerance >= 0 && tolerance < 1))
    throw new Error(`--tolerance is ${values.tolerance}. Pass a fraction from 0 up to 1.`);
  const earlier =
    values.compare === undefined
      ? undefined
      : parseReport(decodeText(await readFile(userPath(values.compare))), values.compare);
  const out = values.out ? userPath(values.out) : join(ROOT, 'out/bench');
  await mkdir(out, { recursive: true });

  const report = await measure(choice);
  // The report that is being compared with is never written over.
  const isBaseline = earlier && userPath(values.compare!) === join(out, 'report.json');
  const [json, svg] = [isBaseline ? 'report-new.json' : 'report.json', 'chart.svg'].map((name) =>
    join(out, name),
  );
  await writeFile(json, `${JSON.stringify(report, null, 2)}\n`);
  await writeFile(svg, drawChart(report));
  console.log(`${formatReport(report)}\n\nWrote ${json} and ${svg}.`);
  if (earlier) showChanges(earlier, report, tolerance);
});
