// The benchmark, as a task of the page. Its code is fetched only when it is wanted.
import type { Adapter } from '../../bench/adapter.ts';
import { HAS_LIBRARIES } from '../../bench/contenders/libraries.ts';
import { estimateSeconds, formatDuration } from '../../bench/estimate.ts';
import { type BenchmarkOptions, listCases, scheduleRaces } from '../../bench/schedule.ts';
import { createFoldedListing, element, find, letPagePaint } from './dom.ts';
import { createJsonFile, type Outcome, type Run, type Task } from './panel.ts';

/** These are the values of the page's radio buttons. */
type Length = 'short' | 'whole';

/** It takes millions of vertices to fill a GPU, but a phone has little memory, and a software adapter little speed. */
function chooseShortSize({ software }: Adapter): number {
  if (software) return 100_000;
  return matchMedia('(pointer: coarse)').matches ? 1_000_000 : 4_000_000;
}

function chooseOptions(length: Length, adapter: Adapter): BenchmarkOptions {
  if (length === 'whole') return { cases: listCases(HAS_LIBRARIES) };
  return { cases: ['resident', 'cull', 'cpu'], sizes: [chooseShortSize(adapter)], rounds: 5 };
}

function describeDuration(options: BenchmarkOptions, { software }: Adapter): string {
  return formatDuration(estimateSeconds(options, { software, hasLibraries: HAS_LIBRARIES }));
}

function describeLength(length: Length, adapter: Adapter): string {
  const options = chooseOptions(length, adapter);
  const sentence = `${options.cases.length} cases, in ${describeDuration(options, adapter)}.`;
  return length === 'whole' ? `${sentence} Some need more memory than a phone may have.` : sentence;
}

async function run(options: BenchmarkOptions, { showProgress, createUrl }: Run): Promise<Outcome> {
  const [{ runBenchmark }, { formatReport }, { drawChart }, { buildKnot }] = await Promise.all([
    import('../../bench/run.ts'),
    import('../../bench/table.ts'),
    import('../../bench/chart.ts'),
    import('../models/knot.ts'),
  ]);
  showProgress('Building the model…', 0);
  await letPagePaint();
  const model = { ...buildKnot(), name: 'A trefoil knot' };

  const raceCount = scheduleRaces(options).length;
  const racesBegun = new Set<string>();
  const omissions: string[] = [];
  const report = await runBenchmark(model, options, (race, step) => {
    racesBegun.add(race);
    if (step.startsWith('left out')) omissions.push(`${race}: ${step}`);
    // The race that is under way counts as half done.
    showProgress(`${race}: ${step}`, (racesBegun.size - 0.5) / raceCount);
  });

  const chart = new File([drawChart(report)], 'chart.svg', { type: 'image/svg+xml' });
  const image = element('img', {
    src: createUrl(chart),
    alt: 'The speeds as a bar chart. The tables have the same figures.',
  });
  const caveat = report.adapter.software
    ? ' A CPU ran the shaders, so its figures say nothing of a real GPU.'
    : '';
  return {
    ok: true,
    summary: `The benchmark is done.${caveat}`,
    details: [
      ...omissions.map((omission) => element('p', {}, omission)),
      createFoldedListing('The tables, and what their columns mean', formatReport(report)),
      image,
    ],
    files: [createJsonFile('report.json', report), chart],
  };
}

/** Says beside each radio button how long that choice takes on this adapter. */
export function showLengths(adapter: Adapter): void {
  find('#short-length').textContent = describeLength('short', adapter);
  find('#whole-length').textContent = describeLength('whole', adapter);
}

export function createBenchmarkTask(adapter: Adapter): Task {
  function readOptions(): BenchmarkOptions {
    const length = find<HTMLInputElement>('[name=length]:checked').value as Length;
    return chooseOptions(length, adapter);
  }
  return {
    name: 'The benchmark',
    describeDuration: () => describeDuration(readOptions(), adapter),
    run: (started) => run(readOptions(), started),
  };
}
