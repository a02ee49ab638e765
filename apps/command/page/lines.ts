// What the two kinds of line drawing share: a list of edges, and the clipping of it.
import type { Clipped, Engine, View } from 'clipspace';
import { type Model, positionAttribute } from '../../models/model.ts';

/** Edges as a line list, with two indices for each. */
export interface EdgeList {
  positions: Model['positions'];
  indices: Uint32Array;
}

/** A drawing comes a batch of lines at a time. Each line is x0, y0, x1, y1 in pixels. */
export type LineDrawing = AsyncGenerator<ArrayLike<number>>;

export async function clipEdges(
  engine: Engine,
  { positions, indices }: EdgeList,
  view: View,
): Promise<Clipped> {
  const geometry = { positions: positionAttribute(positions), indices, topology: 'line-list' } as const;
  const { clipped } = await engine.transform(geometry, view, { outputs: ['clipped'] });
  return clipped;
}
