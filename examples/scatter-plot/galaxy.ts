// Makes the plot's data: three spiral arms of points, which are the same on every visit.

const ARMS = 3;

let seed = 1;

/** Returns a number between 0 and 1, from the Park–Miller generator. */
function random(): number {
  seed = (48271 * seed) % 2147483647;
  return seed / 2147483647;
}

/** Returns the packed x and y of `count` points. */
export function createGalaxy(count: number): Float32Array<ArrayBuffer> {
  const xy = new Float32Array(2 * count);
  for (let i = 0; i < xy.length; i += 2) {
    // Choose a point on an arm.
    const arm = i % ARMS;
    const radius = random();
    const angle = 5 * radius + (2 * Math.PI * arm) / ARMS;

    // Add Gaussian noise, by the Box–Muller method. The arms widen outwards.
    const armWidth = 0.02 + 0.05 * radius;
    const noiseLength = armWidth * Math.sqrt(-2 * Math.log(random()));
    const noiseAngle = 2 * Math.PI * random();
    xy[i] = radius * Math.cos(angle) + noiseLength * Math.cos(noiseAngle);
    xy[i + 1] = radius * Math.sin(angle) + noiseLength * Math.sin(noiseAngle);
  }
  return xy;
}
