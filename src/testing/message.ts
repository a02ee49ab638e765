// Puts a failure into words: how many vertices differ, the first mismatch, and the mistake if one was found.
import { vertexCount } from '../geometry/mesh.ts';
import { isPerVertex, type Output } from '../geometry/outputs.ts';
import type { Mismatch } from '../parity/report.ts';
import { ClipCode, FIRST_PLANE_BIT, MAX_PLANES } from '../viewing/clip-code.ts';
import type { Diagnosis } from './diagnosis.ts';
import type { Failure } from './failure.ts';

/** These outputs are lists of numbers, and this says what they number. */
const LISTS: Partial<Record<Output, string>> = {
  visible: 'primitive',
  touched: 'primitive',
  selected: 'vertex',
  visibleInstances: 'instance',
};

const SEPARATE_ADVICE = "If the shader multiplies them in f32, pass { matrices: 'separate' }.";

/** Nine digits tell any two f32s apart. */
function formatNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(Number(value).toPrecision(9)));
}

function formatCode(code: number): string {
  const names = Object.entries(ClipCode).flatMap(([name, bit]) => (code & bit ? [name] : []));
  for (let k = 0; k < MAX_PLANES; k++) {
    if (code & (FIRST_PLANE_BIT << k)) names.push(`plane ${k}`);
  }
  return names.length > 0 ? `${code} (${names.join(', ')})` : String(code);
}

function formatValue(output: Output, value: Mismatch['got']): string {
  if (value === null) return 'none';
  if (Array.isArray(value)) return `[${value.map(formatNumber).join(', ')}]`;
  return output === 'codes' ? formatCode(value) : formatNumber(value);
}

function describeValues({ output, got, wanted }: Mismatch): string[] {
  if (got === null && wanted === null) return [];
  return [`  got     ${formatValue(output, got)}`, `  wanted  ${formatValue(output, wanted)}`];
}

/** Of the outputs that are wrong for the first vertex, this shows one with numbers, which say more than a code. */
function describeVertices({ mesh, tally }: Failure, mismatches: Mismatch[]): string[] {
  if (mismatches.length === 0) return [];
  const vertex = Math.min(...mismatches.map((mismatch) => mismatch.vertex));
  const atVertex = mismatches.filter((mismatch) => mismatch.vertex === vertex);
  const first = atVertex.find(({ output }) => output !== 'codes') ?? atVertex[0];

  const count = tally.wrongVertexCount;
  const outputs = mismatches.map(({ output }) => output).join(', ');
  const { count: perInstance } = mesh.positions;
  const place = mesh.instances
    ? ` (vertex ${vertex % perInstance} of instance ${Math.floor(vertex / perInstance)})`
    : '';
  return [
    `${count} of ${vertexCount(mesh)} vertices ${count === 1 ? 'differs' : 'differ'} from the reference, in ${outputs}.`,
    `The first is vertex ${vertex}${place}, in ${first.output}:`,
    ...describeValues(first),
  ];
}

/** Describes the first mismatch of an output that cannot be compared vertex by vertex. */
function describeOutput({ tally }: Failure, mismatch: Mismatch): string[] {
  const { output, vertex, got, wanted, reason } = mismatch;
  if (tally.wrongLengths.has(output)) {
    return [`${output} has the wrong length: an array holds ${got} numbers, and should hold ${wanted}.`];
  }
  const differs = `${output} differs from the reference`;
  if (output in LISTS) return [`${differs}, first at ${LISTS[output]} ${vertex}. ${reason}`];
  const place = output === 'clipped' ? `, first at primitive ${vertex}` : '';
  return [`${differs}${place}. ${reason}`, ...describeValues(mismatch)];
}

function describeDiagnosis({ wrongPositions }: Failure, { mistakes, needsSeparate }: Diagnosis): string[] {
  const subject = `every vertex of ${Object.keys(wrongPositions).join(', ')}`;
  if (mistakes.length === 0) {
    if (!needsSeparate) return [];
    return [`One mistake explains ${subject}. Three matrices are checked as one. ${SEPARATE_ADVICE}`];
  }

  const lines =
    mistakes.length === 1
      ? [`One mistake explains ${subject}. ${mistakes[0]}`]
      : [
          `Any one of these mistakes explains ${subject}, and this data cannot tell them apart:`,
          ...mistakes.map((mistake) => `- ${mistake}`),
        ];
  if (needsSeparate) lines.push(`The result also has the rounding of several matrices. ${SEPARATE_ADVICE}`);
  return lines;
}

export function describeFailure(failure: Failure, diagnosis: Diagnosis): string {
  const { firstMismatches, wrongLengths } = failure.tally;
  const mismatches = [...firstMismatches.values()];
  const isOfVertex = ({ output }: Mismatch): boolean => isPerVertex(output) && !wrongLengths.has(output);
  const others = mismatches.filter((mismatch) => !isOfVertex(mismatch));
  return [
    ...describeVertices(failure, mismatches.filter(isOfVertex)),
    ...describeDiagnosis(failure, diagnosis),
    ...others.flatMap((mismatch) => describeOutput(failure, mismatch)),
  ].join('\n');
}
