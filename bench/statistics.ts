// Summarises timings in ways that a few outliers do not disturb.

/** Finds the value below which `fraction` of the values lie, interpolating between the two nearest. */
function quantile(values: number[], fraction: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const rank = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  const above = sorted[Math.ceil(rank)];
  return below + (rank % 1) * (above - below);
}

export function median(values: number[]): number {
  return quantile(values, 0.5);
}

/** Returns the interquartile range, as a fraction of the median. */
export function spread(values: number[]): number {
  return (quantile(values, 0.75) - quantile(values, 0.25)) / median(values);
}
