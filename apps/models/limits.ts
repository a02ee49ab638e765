export const MAX_BYTES = 256 * 2 ** 20;
export const MAX_VERTICES = 2 ** 24;
export const TOO_LARGE = `is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`;
export const TOO_MANY = `is larger than the limit of ${MAX_VERTICES.toLocaleString('en')} vertices`;

export function checkCount(vertices: number): void {
  if (vertices > MAX_VERTICES) throw new Error(TOO_MANY);
}
