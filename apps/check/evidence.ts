// Makes sure that a pass proves something. `verify` accepts an empty list from a scene with nothing in view, and
// says nothing of an output that it was not given.
import type { Output, Outputs, Verdict } from 'clipspace';

/** Rounding may leave a few vertices on the edge of a region or of an occluder, and which depends on the GPU. */
const MAX_UNCHECKED_SHARE = 0.001;

function isVaried(values: Float32Array): boolean {
  return values.some((value) => value !== values[0]);
}

/** Whether an ascending list holds some numbers and skips others. */
function isPartial(list: Uint32Array): boolean {
  return list.length > 0 && list[list.length - 1] >= list.length;
}

function isFound(answer: object | null): boolean {
  return answer !== null;
}

/** For each output, whether a value of it is one that a kernel could not give by doing nothing, or everything. */
const IS_NON_TRIVIAL: { [O in Output]: (value: Outputs[O]) => boolean } = {
  clip: isVaried,
  codes: (codes) => codes.includes(0) && codes.some((code) => code !== 0),
  ndc: isVaried,
  window: isVaried,
  normals: isVaried,
  visible: isPartial,
  // Only a cut makes a vertex that is not a corner of its primitive.
  clipped: ({ weights }) => weights.some((weight) => weight > 0 && weight < 1),
  bounds: isFound,
  selected: isPartial,
  picked: isFound,
  visibleInstances: isPartial,
  nearest: isFound,
  touched: isPartial,
};

function checkOutput<O extends Output>(output: O, value: Outputs[O] | undefined): void {
  if (value === undefined) throw new Error(`The result has no '${output}'.`);
  if (!IS_NON_TRIVIAL[output](value)) {
    throw new Error(`The case proves nothing of '${output}', which is empty or the same throughout.`);
  }
}

/** Throws unless a result has each of these outputs, none is trivial, and `verify` could judge them. */
export function checkEvidence(outputs: readonly Output[], result: Partial<Outputs>, verdict: Verdict): void {
  for (const output of outputs) checkOutput(output, result[output]);
  const { checked, unchecked } = verdict;
  if (checked === 0 || unchecked > MAX_UNCHECKED_SHARE * checked) {
    throw new Error(`The case proves too little: ${unchecked} of ${checked} vertices are unchecked.`);
  }
}
