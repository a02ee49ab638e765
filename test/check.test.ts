// What `clipspace check` runs in the page: its table, its report, and that it finds the faults that it is given.
import { transformCpu } from 'clipspace';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CASES } from '../apps/check/cases.ts';
import { checkEvidence } from '../apps/check/evidence.ts';
import { buildCheckReport, formatCase, formatCheck, isCheckReport } from '../apps/check/report.ts';
import { version } from '../package.json';
import { openModule } from '../scripts/lib/page.ts';
import { OUTPUTS } from '../src/geometry/outputs.ts';

const PASS = { ok: true, checked: 5000, unchecked: 0, worst: 0.5, mismatches: [] };

describe('the table', () => {
  test.each(['fused', 'staged'])('has every output of the library, %s', (passes) => {
    const outputs = CASES.filter((row) => row.passes === passes).flatMap((row) => row.outputs);
    expect(new Set(outputs)).toEqual(new Set(OUTPUTS));
  });

  test('has a name of its own for each case', () => {
    expect(new Set(CASES.map(({ name }) => name)).size).toBe(CASES.length);
  });

  test('has every topology', () => {
    const topologies = CASES.map(({ buildScene }) => buildScene().geometry.topology ?? 'point-list');
    expect(new Set(topologies).size).toBe(5);
  });

  test.each([
    ['points with clip planes, a lasso and an occluder', 'selected', ['clipPlanes', 'occluder']],
    ['triangles with clip planes, a lasso and an occluder', 'selected', ['clipPlanes', 'occluder']],
    ['triangles with clip planes, a lasso and an occluder', 'visible', ['cullMode']],
    ['morph targets and a skin', 'codes', ['morph', 'skin']],
    [
      'instances with a depth pyramid and a range of sizes',
      'visibleInstances',
      ['instanceOccluder', 'instanceSize'],
    ],
  ])('in "%s", %s depends on each of %j', async (name, output, fields) => {
    const { geometry, view } = CASES.find((row) => row.name === `${name}, fused`).buildScene();
    const without = async (field) => {
      const gone = { [field]: undefined };
      const result = await transformCpu(
        { ...geometry, ...gone },
        { ...view, ...gone },
        { outputs: [output] },
      );
      return result[output].join();
    };
    const whole = await without('nothing');
    for (const field of fields) expect((await without(field)) === whole, field).toBe(false);
  });
});

describe('a pass proves nothing', () => {
  test.each([
    ['window', new Float32Array(8)],
    ['codes', Uint32Array.of(0, 0)],
    ['codes', Uint32Array.of(1, 2)],
    ['visible', Uint32Array.of()],
    ['visible', Uint32Array.of(0, 1, 2)],
    ['clipped', { count: 1, weights: Float32Array.of(1, 0, 0, 0, 0, 1, 0, 0) }],
    ['picked', null],
  ])('when %s is %j', (output, value) => {
    expect(() => checkEvidence([output], { [output]: value }, PASS)).toThrow(`proves nothing of '${output}'`);
  });

  test('when verify could not judge more than a thousandth of the vertices', () => {
    const result = { visible: Uint32Array.of(0, 2) };
    checkEvidence(['visible'], result, { ...PASS, unchecked: 5 });
    expect(() => checkEvidence(['visible'], result, { ...PASS, unchecked: 6 })).toThrow('6 of 5000');
    expect(() => checkEvidence(['visible'], result, { ...PASS, checked: 0 })).toThrow('0 of 0');
  });
});

describe('the report', () => {
  const adapter = { name: 'acme 9', software: false };
  const mismatch = { output: 'window', vertex: 7, got: [NaN, 0.1], wanted: [2, 0.5], reason: 'It is off.' };
  const good = { name: 'good', ok: true, verdict: PASS, milliseconds: 1240 };
  const verdict = { ...PASS, ok: false, worst: Infinity, mismatches: [mismatch] };
  const wrong = { name: 'wrong', ok: false, verdict, milliseconds: 1 };
  const broken = { name: 'broken', ok: false, error: 'One.\nTwo.', milliseconds: 1 };

  test('is ok only if there are cases and all pass', () => {
    const isOk = (cases) => buildCheckReport(adapter, 'Lynx', cases).ok;
    expect([[good], [good, wrong], []].map(isOk)).toEqual([true, false, false]);
  });

  test('puts a case into words, even after JSON has made a null of its NaN', () => {
    expect(formatCase(good)).toBe('ok      good (1.2 s)');
    expect(formatCase(broken)).toBe('FAILED  broken\n        One.\n        Two.');
    expect(formatCase(wrong)).toContain(
      "'window' is wrong at 7: got (NaN, 0.1), wanted (2, 0.5). It is off.",
    );
    expect(formatCase(JSON.parse(JSON.stringify(wrong)))).toContain('got (not finite, 0.1)');
  });

  test('names the failed cases, the adapter and the browser', () => {
    expect(formatCheck(buildCheckReport(adapter, 'Lynx', [wrong, good, broken]))).toBe(
      `clipspace ${version} FAILED 2 of 3 cases:\n  wrong\n  broken\nAdapter: acme 9\nBrowser: Lynx`,
    );
    expect(formatCheck(buildCheckReport(adapter, 'Lynx', [good]))).toContain('passed 1 of 1 cases.');
  });

  test('is told from other files', () => {
    const report = buildCheckReport(adapter, 'Lynx', [good, wrong]);
    expect(isCheckReport(JSON.stringify(report))).toBe(true);
    const others = [
      null,
      [],
      { ...report, version: 2 },
      { ...report, cases: [null] },
      { version: 1, adapter },
    ];
    for (const other of others) expect(isCheckReport(JSON.stringify(other))).toBe(false);
    expect(isCheckReport('{')).toBe(false);
  });
});

describe('in Chromium', () => {
  let module;
  beforeAll(async () => {
    module = await openModule('test/support/broken-check.ts');
  });
  afterAll(() => module?.close());

  /** Runs a function of the page. A real GPU has only one kind of kernel, and so no twin of each case. */
  async function run(name) {
    const { text, progress } = await module.call(name);
    expect(isCheckReport(text)).toBe(true);
    const report = JSON.parse(text);
    const { cases, adapter } = report;
    expect(report.ok).toBe(false);
    expect(progress).toEqual(cases.map(({ name }, i) => [name, i + 1, cases.length]));
    const twins = (name) => (adapter.software ? [name, `${name}, kernels for hardware`] : [name]);
    const failed = cases.filter(({ ok }) => !ok);
    const passed = cases.filter(({ ok }) => ok);
    return {
      twins,
      failed,
      failedNames: failed.map(({ name }) => name),
      passedNames: passed.map(({ name }) => name),
    };
  }

  test('a wrong divide fails the cases that divide', async () => {
    const { twins, failed, failedNames, passedNames } = await run('withWrongDivide');
    expect(failedNames).toEqual([...twins('lines'), 'capture']);
    expect(passedNames).toEqual(twins('instances'));
    for (const result of failed) expect(formatCase(result)).toMatch(/'(ndc|window)' is wrong at \d+: got \(/);
  });

  test('a fault in a kernel for hardware fails only the case that runs it', async () => {
    const { twins, failed, failedNames, passedNames } = await run('withWrongHardwareScan');
    expect(failedNames).toEqual(twins('lines').slice(-1));
    expect(passedNames).toEqual(twins('lines').slice(0, -1));
    expect(formatCase(failed[0])).toContain("'visible' is wrong");
  });

  test("a shader that does not compile fails its cases, with the compiler's words", async () => {
    const { twins, failed, failedNames, passedNames } = await run('withBadSyntax');
    expect(failedNames).toEqual(twins('instances'));
    expect(passedNames).toEqual(['capture']);
    for (const { error } of failed) expect(error).toContain('did not compile');
    expect(failed[0].error).toContain('nonsense');
  });

  test('a lost device fails one case, and the rest run on a new one', async () => {
    const { twins, failed, failedNames, passedNames } = await run('withLostDevice');
    expect(failedNames).toEqual(['instances']);
    expect(passedNames).toEqual(twins('instances').slice(1));
    expect(failed[0].error).toContain('The GPU device was lost');
  });

  test('a right answer fails with a WebGPU error, a missing output, or an index that was passed by', async () => {
    const { failed } = await run('withFaultyCases');
    expect(failed.map(({ name, verdict, error }) => [name, verdict?.ok, error])).toEqual([
      ['raises', true, expect.stringMatching(/^WebGPU: .*usage/i)],
      ['drops', true, "The result has no 'codes'."],
      ['bypasses', undefined, 'The job did not use its spatial index.'],
    ]);
  });

  test('with no WebGPU, it rejects and says what it needs', async () => {
    await expect(module.call('withoutWebGpu')).rejects.toThrow('This browser has no WebGPU. Update it');
  });
});
