// The dispatches that turn one batch's masks into `visible` and `clipped`: scan, then write.
import clippedShader from '../../../shaders/kernels/clipped.wgsl';
import scanShader from '../../../shaders/kernels/scan.wgsl';
import visibleShader from '../../../shaders/kernels/visible.wgsl';
import type { OutputStores } from './request.ts';
import { elements, elementsPerBinding, type Step, type Store, tiles, entire } from './step.ts';
import type { Kernel, Shader } from './shader.ts';
import type { Tuning } from './tuning.ts';

/** The primitives of one mask. */
export const WORD = 32;

/** What the steps of one batch share. */
export interface Batch {
  count: number;
  /** The number of the primitive after its last. */
  end: number;
  /** The size of a dispatch with a thread for each crossing. */
  cutters: Store;
  step(
    shader: Shader,
    entry: string,
    threads: number,
    own?: Partial<Pick<Step, 'ranges' | 'params'> & Pick<Kernel, 'constants'>>,
  ): Step;
}

/** A large step with the length of one of its arrays of u32 made known, where the adapter gains by it. */
export function withLength(step: Step, name: string, tuning: Tuning): Step {
  if (step.params.count < tuning.fixedRun) return step;
  return { ...step, kernel: { ...step.kernel, lengths: { [name]: step.ranges[name]!.size / 4 } } };
}

/** The binding-sized parts of a compacted output, as `[first, end]`. */
export function parts(capacity: number, bytes: number, tuning: Tuning): [first: number, end: number][] {
  return Array.from(tiles(1, capacity, elementsPerBinding(tuning.maxBinding, bytes)), ({ first, count }) => [
    first,
    first + count,
  ]);
}

export function scanSteps(batch: Batch, PIECES: boolean, indirect: Store, capacity: number): Step[] {
  const own = {
    constants: { PIECES },
    ranges: { draw: entire(indirect) },
    params: { outputCount: capacity },
  };
  const fan = scanShader.entries.scanMiddle.threads;
  return [
    batch.step(scanShader, 'scanWords', batch.count / WORD / fan, own),
    batch.step(scanShader, 'scanMiddle', 1, own),
    batch.step(scanShader, 'scanTop', 1, own),
  ];
}

export function visibleSteps(
  batch: Batch,
  stores: NonNullable<OutputStores['visible']>,
  corners: number,
  span: number,
  tuning: Tuning,
): Step[] {
  const WITH_INDICES = stores.indices !== stores.primitives;
  // Compaction only moves a primitive towards the start, so a batch cannot write beyond its own end.
  const writes = parts(batch.end, 4 * corners, tuning).map(([first, end]) =>
    batch.step(visibleShader, 'writeVisible', batch.count / span, {
      constants: { WITH_INDICES, SPAN: span },
      ranges: {
        numbers: elements(stores.primitives, 4, first, end),
        corners: WITH_INDICES ? elements(stores.indices, 4 * corners, first, end) : undefined,
      },
      params: { firstOutput: first, outputCount: end - first },
    }),
  );
  return [
    ...scanSteps(batch, false, stores.indirect, stores.primitives.size / 4),
    ...writes.map((step) => withLength(step, 'numbers', tuning)),
  ];
}

export function clippedSteps(
  batch: Batch,
  stores: NonNullable<OutputStores['clipped']>,
  corners: number,
  span: number,
  tuning: Tuning,
  PLANES: boolean,
): Step[] {
  const capacity = stores.source.size / 4;
  const cut = (own: Partial<Step>): Step[] =>
    corners > 1
      ? [
          {
            ...batch.step(clippedShader, 'cut', 0, { ...own, constants: { PIECES: true, PLANES } }),
            indirect: batch.cutters,
          },
        ]
      : [];
  const writes = parts(capacity, 16 * corners, tuning).flatMap(([first, end]) => {
    const [pieceClip, pieceWindow, pieceWeights] = [stores.clip, stores.window, stores.weights].map((store) =>
      elements(store, 16 * corners, first, end),
    );
    const own = {
      ranges: { pieceClip, pieceWindow, pieceWeights, pieceSource: elements(stores.source, 4, first, end) },
      params: { firstOutput: first, outputCount: end - first },
    };
    return [
      ...cut(own),
      batch.step(clippedShader, 'writePieces', batch.count / span, {
        ...own,
        constants: { PIECES: corners > 1, SPAN: span },
      }),
    ];
  });
  return [...cut({}), ...scanSteps(batch, true, stores.indirect, capacity), ...writes];
}
