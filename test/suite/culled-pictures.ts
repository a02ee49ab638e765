// The rasteriser as the oracle of `instanceOccluder` and `instanceSize`: culling must not change a byte of a picture.
import { expect } from 'chai';
import { composite, multiply, prepareDepthPyramid, rotation, translation } from 'clipspace';
import { BLOCK_LEVELS, buildWalk, GROUPS } from './fenced-yard.ts';
import { submit, test, upload } from './harness.ts';
import { InstanceRenderer } from './instance-renderer.ts';

const ANY_SIZE = [0, Infinity];
const LEVEL_SIZES = [
  [0, 8],
  [8, 32],
  [32, Infinity],
];

/** Lists what is drawn: each group's mesh, or with `hasLevels`, a block's three meshes in place of its one. */
function listParts(hasLevels) {
  const parts = GROUPS.map((group, i) => ({ ...group, group: i }));
  const [block, ...others] = parts;
  const levels = BLOCK_LEVELS.map((mesh, level) => ({ ...block, mesh, instanceSize: LEVEL_SIZES[level] }));
  return hasLevels ? [...levels, ...others] : parts;
}

/** Gives each instance an opaque colour of its own, since multiplying by an odd number permutes 24 bits. */
function chooseColours(matrices) {
  let count = 0;
  return matrices.map((group) => group.map(() => (0xff000000 | Math.imul(++count, 0x9e3779)) >>> 0));
}

/** Works out in f64 an instance's size, and whether it is in view: not wholly outside any one boundary. */
function measureInstance({ min, max }, matrix, view) {
  const m = multiply(composite(view), matrix);
  const corners = Array.from({ length: 8 }, (_, corner) => {
    const [x, y, z] = [0, 1, 2].map((axis) => ((corner >> axis) & 1 ? max : min)[axis]);
    return [0, 1, 2, 3].map((row) => m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row]);
  });
  const margins = corners.map(([x, y, z, w]) => [w + x, w - x, w + y, w - y, z, w - z]);
  const isInView = margins[0].every((_, boundary) => margins.some((margin) => margin[boundary] >= 0));
  if (corners.some((clip) => clip[3] <= 0)) return { isInView, size: Infinity };
  const sides = [view.viewport.width, view.viewport.height].map((length, axis) => {
    const ndc = corners.map((clip) => clip[axis] / clip[3]);
    return ((Math.max(...ndc) - Math.min(...ndc)) * length) / 2;
  });
  return { isInView, size: Math.max(...sides) };
}

/** Lists every instance that belongs to a part in a frame, whether it is in view or not. */
function findMembers({ group, box, instanceSize: [least, most] = ANY_SIZE }, matrices, view) {
  return matrices[group]
    .map((matrix, number) => ({ number, ...measureInstance(box, matrix, view) }))
    .filter(({ size }) => size >= least && (size < most || most === Infinity));
}

/** Builds the draw of all of a part's members, in which the library has no hand. */
function buildPlainDraw(device, { draw, mesh }, members) {
  // WebGPU clips a line before it is widened. SwiftShader does not, and so draws one that is just out of view.
  const drawn = members.filter(({ isInView }) => isInView || mesh.topology !== 'line-list');
  // The last number is never read. It is there because a buffer must not be empty.
  const numbers = Uint32Array.of(...drawn.map(({ number }) => number), 0);
  const counts = Uint32Array.of(mesh.positions.data.length / 3, drawn.length, 0, 0);
  return {
    ...draw,
    numbers: upload(device, numbers, GPUBufferUsage.VERTEX),
    indirect: upload(device, counts, GPUBufferUsage.INDIRECT),
  };
}

function pack(matrices) {
  const packed = new matrices[0].constructor(16 * matrices.length);
  for (const [i, matrix] of matrices.entries()) packed.set(matrix, 16 * i);
  return packed;
}

async function preparePart({ device, engine }, part, matrices) {
  const { mesh, box, group } = part;
  const geometry = { ...mesh, box, instances: pack(matrices[group]) };
  const job = await engine.prepare(geometry, { outputs: ['visibleInstances'] });
  const { numbers, indirect } = job.buffers.visibleInstances;
  const vertices = upload(device, mesh.positions.data, GPUBufferUsage.VERTEX);
  return { ...part, job, draw: { group, topology: mesh.topology, vertices, numbers, indirect } };
}

/** Submits a frame twice, with culling and without, and resolves to both pictures and the lists that were drawn. */
async function drawFrame(
  { device, renderer, pyramid, parts, settings },
  { size, camera, matrices },
  isFirst,
) {
  const { border = [0, 0], pixelRatio = 1, keepsDepths, hasLevels } = settings;
  const [x, y] = border;
  const width = size.width + 2 * x;
  const height = size.height + 2 * y;
  const texels = { x, y, ...size };
  const viewport = Object.fromEntries(
    Object.entries(texels).map(([key, value]) => [key, value / pixelRatio]),
  );
  const view = { ...camera, viewport };
  const target = renderer.createTarget([width, height], texels);
  renderer.update(view, matrices);
  for (const { job, group } of parts) job.update({ instances: pack(matrices[group]) });

  const draws = parts.map(({ draw }) => draw);
  submit(device, (encoder) => {
    const cull = () => {
      for (const { job, instanceSize } of parts)
        job.encode(encoder, { ...view, instanceOccluder: pyramid, instanceSize });
    };
    // An instance's last level of detail may hide what its present one does not. So choose the levels afresh, and let
    // the last frame's pyramid guess which instances are worth drawing for depth.
    if (hasLevels && !isFirst) cull();
    renderer.draw(encoder, target, draws, { hasColour: false });
    pyramid.encode(encoder, { ...view, occluder: { data: target.depth, width, height, pixelRatio } });
    cull();
    renderer.draw(encoder, target, draws, { depthLoadOp: keepsDepths ? 'load' : 'clear' });
  });
  const culled = renderer.read(target);
  const lists = Promise.all(parts.map(async ({ job }) => (await job.read()).visibleInstances));

  const members = parts.map((part) => findMembers(part, matrices, view));
  const plainDraws = parts.map((part, i) => buildPlainDraw(device, part, members[i]));
  submit(device, (encoder) => renderer.draw(encoder, target, plainDraws));
  const plain = renderer.read(target);
  return { culled: await culled, plain: await plain, lists: await lists, members };
}

function expectSamePicture({ culled, plain }, frame) {
  const wrong = [...plain.pixels.keys()].filter((i) => culled.pixels[i] !== plain.pixels[i]);
  const first = [wrong[0] % plain.stride, Math.floor(wrong[0] / plain.stride)];
  expect(wrong.length, `the pixels that differ in frame ${frame}, from (${first})`).to.equal(0);
}

/** An instance is a member of one level alone, so this also holds each to being drawn no more than once. */
function expectOnlyMembers({ lists, members }, frame) {
  for (const [part, list] of lists.entries()) {
    const listed = members[part].map(({ number }) => number).filter((number) => list.includes(number));
    expect([...list], `the list of part ${part} in frame ${frame}`).to.deep.equal(listed);
  }
}

/** An instance is hidden in a frame if it is in view, and no pixel of the plain picture has its colour. */
function expectMostHiddenDropped(frames, parts, colours) {
  const counts = parts.map(() => ({ seen: 0, hidden: 0, dropped: 0 }));
  for (const { plain, lists, members } of frames) {
    const painted = new Set(plain.pixels);
    for (const [part, { group }] of parts.entries()) {
      const inView = members[part].filter(({ isInView }) => isInView);
      const hidden = inView.filter(({ number }) => !painted.has(colours[group][number]));
      counts[part].seen += inView.length - hidden.length;
      counts[part].hidden += hidden.length;
      counts[part].dropped += hidden.filter(({ number }) => !lists[part].includes(number)).length;
    }
  }
  for (const [part, { seen, hidden, dropped }] of counts.entries()) {
    const subject = `the ${parts[part].name}s of part ${part}`;
    expect(seen, `${subject} that are seen`).to.be.at.least(10);
    // A poster that loses a tie with the fence paints nothing, and yet must be kept.
    if (parts[part].isCoplanar) continue;
    expect(dropped, `${subject} that are dropped, of ${hidden} hidden`).to.be.above(hidden / 2);
  }
}

async function expectSameWalk(context, settings) {
  const { device } = context;
  const engine = settings.usesOtherKernels ? context.other : context.engine;
  const walk = buildWalk(settings);
  const colours = chooseColours(walk[0].matrices);
  const renderer = new InstanceRenderer(device, colours, settings);
  const pyramid = await prepareDepthPyramid(engine);
  const parts = await Promise.all(
    listParts(settings.hasLevels).map((part) => preparePart({ device, engine }, part, walk[0].matrices)),
  );
  try {
    // Every frame is submitted before any has been read.
    const stage = { device, renderer, pyramid, parts, settings };
    const frames = await Promise.all(walk.map((frame, i) => drawFrame(stage, frame, i === 0)));
    frames.forEach(expectSamePicture);
    frames.forEach(expectOnlyMembers);
    expectMostHiddenDropped(frames, parts, colours);
  } finally {
    pyramid.destroy();
    for (const { job } of parts) job.destroy();
  }
}

const REVERSED = 'webgpu-reversed';
const FAR_SITE = multiply(translation([1000, 30, -700]), rotation([0.1, 1, 0.2], 0.7));
const EARTH_SITE = multiply(translation([4e6, 3e6, -4e6]), rotation([1, 2, 3], 1));

/** A renderer that `keepsDepths` loads those of the first draw in its main pass. Any other clears them. */
const RENDERERS = {
  'standard depth': {},
  '16-bit depth, an offset viewport and a pixel ratio': {
    depthFormat: 'depth16unorm',
    border: [12, 8],
    pixelRatio: 1.5,
    keepsDepths: true,
  },
  '4 samples, on the kernels for the other kind of adapter': {
    depthFormat: 'depth24plus',
    sampleCount: 4,
    usesOtherKernels: true,
  },
  'reversed depth, a thousand units from the origin': {
    convention: REVERSED,
    site: FAR_SITE,
    keepsDepths: true,
  },
  'three separate matrices, a thousand units from the origin': { matrices: 'separate', site: FAR_SITE },
  'f64 instances on the Earth': {
    Floats: Float64Array,
    site: EARTH_SITE,
    isRelativeToEye: true,
    convention: REVERSED,
  },
  'three levels of detail': { hasLevels: true, keepsDepths: true },
};

for (const [name, settings] of Object.entries(RENDERERS)) {
  test(`culling changes no pixel of a walk, with ${name}`, (context) => expectSameWalk(context, settings));
}
