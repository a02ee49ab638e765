// The check, as a task of the page. Its code is fetched only when it is wanted.
import { createFoldedListing, createListing } from './dom.ts';
import { createJsonFile, type Outcome, type Run, type Task } from './panel.ts';

async function run({ showProgress }: Run): Promise<Outcome> {
  const [{ runCheck }, { formatCase, formatCheck }] = await Promise.all([
    import('../check/run.ts'),
    import('../check/report.ts'),
  ]);
  showProgress('Running the first case…', 0);
  const report = await runCheck(({ name, ok }, done, total) =>
    showProgress(`[${done}/${total}] ${name}: ${ok ? 'ok' : 'FAILED'}`, done / total),
  );

  const { ok, cases } = report;
  const failures = cases.filter((result) => !result.ok);
  const everyCase = `${cases.map(formatCase).join('\n')}\n\n${formatCheck(report)}`;
  const details = [createFoldedListing('Every case', everyCase)];
  if (!ok) details.unshift(createListing(failures.map(formatCase).join('\n')));
  return {
    ok,
    summary: ok ? `All ${cases.length} cases passed.` : `${failures.length} of ${cases.length} cases failed.`,
    details,
    files: [createJsonFile('check.json', report)],
  };
}

export const checkTask: Task = { name: 'The check', describeDuration: () => 'about a minute', run };
