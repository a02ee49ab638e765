// What a module in the page gets from the command, and sends to it.
import { buildKnot } from '../../models/knot.ts';
import type { NamedModel } from '../../models/model.ts';
import { fetchModel } from '../../models/packed.ts';
import { MODEL_PATH, PROGRESS_FUNCTION } from '../request.ts';

/** Fetches the model of this name from the command. Without a name, it builds the knot. */
export async function receiveModel(name: string | undefined): Promise<NamedModel> {
  if (name === undefined) return buildKnot();
  return { name, ...(await fetchModel(MODEL_PATH)) };
}

export function sendProgress<Progress>(progress: Progress): void {
  const page = globalThis as unknown as Record<typeof PROGRESS_FUNCTION, (text: string) => void>;
  page[PROGRESS_FUNCTION](JSON.stringify(progress));
}
