// Scenes whose hidden instances are known by construction: flat cards, before and behind a wall that has holes in it.
import { expect } from 'chai';
import { lookAt, perspective, prepareDepthPyramid, unproject } from 'clipspace';
import { random, xyz } from '../support/scenes.ts';
import { submit } from './harness.ts';

export const INSTANCES = { outputs: ['visibleInstances'] };

/** These are shares of the way through the viewport's range of depths, from its near end. */
export const BEFORE = 0.3;
export const WALL = 0.5;
export const BEHIND = 0.7;

/** Gives instances of the cube from 0 to 1. Every such geometry with the same type of matrix shares its kernels. */
export const cubes = (instances) => xyz([0, 0, 0, 1, 1, 1], { instances });

/** A camera that sees from 1 to 10 away. The three depths above are then 1.4, 1.8 and 2.7 away. */
export const wallView = (viewport, convention = 'webgpu') => ({
  orientation: lookAt([1, 2, 3], [0, 1, 0], [0, 1, 0]),
  projection: perspective({ fovY: 1, aspect: 1, near: 1, far: 10, convention }),
  viewport,
  convention,
});

export function depthAt({ viewport: { minDepth = 0, maxDepth = 1 }, convention }, share) {
  const isReversed = convention === 'webgpu-reversed' || convention === 'phigs';
  return minDepth + (maxDepth - minDepth) * (isReversed ? 1 - share : share);
}

/** Flattens a cube into each card, which is a square of DC: `{ x, y, size, share }`. */
export function placeCards(view, cards, Type = Float32Array) {
  const matrices = cards.flatMap(({ x, y, size, share = BEHIND }) => {
    const depth = depthAt(view, share);
    const corner = [...unproject(view, [x, y, depth])];
    const edgeTo = (...window) => [...unproject(view, [...window, depth])].map((end, i) => end - corner[i]);
    return [...edgeTo(x + size, y), 0, ...edgeTo(x, y + size), 0, 0, 0, 0, 0, ...corner, 1];
  });
  return cubes(Type.from(matrices));
}

/** Scatters small cards whose middles are in the viewport. Every fifth is before the wall. */
export function scatterCards({ viewport: { x = 0, y = 0, width, height } }, count = 150) {
  const next = random(count);
  return Array.from({ length: count }, (_, i) => {
    const size = next(0.2, 3);
    const share = i % 5 ? BEHIND : BEFORE;
    return { x: x + next(0, width) - size / 2, y: y + next(0, height) - size / 2, size, share };
  });
}

/** Lists cards of every size that reach a fifth of the way into a texel, with each of their four corners. */
export function cardsTouching([column, row], pixelRatio = 1) {
  return [0.5, 3, 9, 21, 50, 130, 400, 3000].flatMap((texels) => {
    const starts = (at) => [at + 0.2 - texels, at + 0.8].map((start) => start / pixelRatio);
    return starts(column).flatMap((x) => starts(row).map((y) => ({ x, y, size: texels / pixelRatio })));
  });
}

/** Builds the image of a wall. Each hole is a column and a row, counted from DC y = 0. */
export function buildWall(
  view,
  { holes = [], wall = depthAt(view, WALL), hole = depthAt(view, 1), ...image },
) {
  const { width, height, flipY } = image;
  const data = new Float32Array(width * height).fill(wall);
  for (const [column, row] of holes) data[(flipY ? height - 1 - row : row) * width + column] = hole;
  return { ...image, data };
}

/** Gives a check that a list is in order, has each card that could be seen, and has none that is well hidden. */
export function createWallCheck(cards, { holes = [], pixelRatio = 1 }) {
  const coversHole = ({ x, y, size }, margin) => {
    const covers = (start, texel) =>
      pixelRatio * start - margin < texel + 1 && pixelRatio * (start + size) + margin > texel;
    return holes.some(([column, row]) => covers(x, column) && covers(y, row));
  };
  const couldShow = (card, margin) => card.share <= WALL || coversHole(card, margin);
  const seen = [...cards.keys()].filter((i) => couldShow(cards[i], 0));
  const hidden = [...cards.keys()].filter((i) => !couldShow(cards[i], 4 * pixelRatio * cards[i].size + 8));
  const check = ({ visibleInstances }) => {
    const kept = new Set(visibleInstances);
    expect([...visibleInstances]).to.eql([...kept].sort((a, b) => a - b));
    const dropped = seen.filter((i) => !kept.has(i)).map((i) => cards[i]);
    expect(dropped, `seen, but dropped: ${JSON.stringify(dropped[0])}`).to.eql([]);
    const left = hidden.filter((i) => kept.has(i)).map((i) => cards[i]);
    expect(left, `well hidden, but kept: ${JSON.stringify(left[0])}`).to.eql([]);
  };
  return Object.assign(check, { seen, hidden });
}

/** Gives a check that a list is just this one. */
export const lists =
  (wanted) =>
  ({ visibleInstances }) =>
    expect([...visibleInstances]).to.eql(wanted);

/** Runs a frame as a renderer would, with a pyramid and `job.encode`, on both shapes of kernel. */
export async function throughPyramids({ device, engine, other }, geometry, view, occluder, check) {
  const results = [engine, other].map(async (which) => {
    const [job, pyramid] = await Promise.all([
      which.prepare(geometry, INSTANCES),
      prepareDepthPyramid(which),
    ]);
    submit(device, (encoder) => {
      pyramid.encode(encoder, { ...view, occluder });
      job.encode(encoder, { ...view, instanceOccluder: pyramid });
    });
    const result = await job.read();
    job.destroy();
    pyramid.destroy();
    return result;
  });
  for (const result of await Promise.all(results)) check(result);
}

/** Draws a wall in a depth texture. Of a hole's samples, only those in `sampleMask` are far. */
export function drawWall(device, view, { width, height, holes, format, sampleCount = 1, sampleMask = 1 }) {
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING;
  const data = device.createTexture({ size: [width, height], format, sampleCount, usage });
  const code = `@vertex fn main(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(4 * vec2f(vec2u(i % 2, i / 2)) - 1, ${depthAt(view, 0.9)}, 1);
  }`;
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module: device.createShaderModule({ code }) },
    fragment: { module: device.createShaderModule({ code: '@fragment fn main() {}' }), targets: [] },
    depthStencil: { format, depthWriteEnabled: true, depthCompare: 'always' },
    multisample: { count: sampleCount, mask: sampleMask },
  });
  const depthStencilAttachment = {
    view: data.createView(),
    depthClearValue: depthAt(view, WALL),
    depthLoadOp: 'clear',
    depthStoreOp: 'store',
    ...(format.includes('stencil') && { stencilLoadOp: 'clear', stencilStoreOp: 'store' }),
  };
  submit(device, (encoder) => {
    const pass = encoder.beginRenderPass({ colorAttachments: [], depthStencilAttachment });
    pass.setPipeline(pipeline);
    for (const [column, row] of holes) {
      pass.setScissorRect(column, row, 1, 1);
      pass.draw(3);
    }
    pass.end();
  });
  return { data, width, height };
}
