// The limits on a model's size. Like all the readers' messages, these finish a sentence that starts with a file's name.

export const MAX_BYTES = 256 * 2 ** 20;
export const MAX_VERTICES = 2 ** 24;
export const TOO_MANY_BYTES = `is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`;
export const TOO_MANY_VERTICES = `is larger than the limit of ${MAX_VERTICES.toLocaleString('en')} vertices`;

export function checkVertexCount(count: number): void {
  if (count > MAX_VERTICES) throw new Error(TOO_MANY_VERTICES);
}
