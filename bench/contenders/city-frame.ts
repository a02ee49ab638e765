// This contender draws whole frames of the city, with the renderer of examples/city.
import type { View } from 'clipspace';
import { buildView, type Camera } from '../../examples/city/cameras.ts';
import type { Target } from '../../examples/city/painter.ts';
import { createRenderer, LEVEL_SIZES, type Renderer, type Switches } from '../../examples/city/renderer.ts';
import { buildTower, TOWER_BOX } from '../../examples/city/tower.ts';
import { createStorageBuffer, download, type SharedGpu } from '../gpu.ts';
import type { Contender, Runner } from '../race.ts';
import { checkResult, xyzGeometry } from '../scene.ts';
import {
  checkCoverage,
  checkPicture,
  createWalker,
  FRAME_HEIGHT,
  FRAME_PIXELS,
  FRAME_WIDTH,
  type Picture,
  type Walk,
} from '../walk.ts';

const FORMATS = { colorFormat: 'rgba8unorm', depthFormat: 'depth32float' } as const;
const TEXEL_BYTES = 4;
const SIZE = [FRAME_WIDTH, FRAME_HEIGHT];

function createTarget(device: GPUDevice): Target {
  const usage =
    GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_SRC;
  return {
    color: device.createTexture({ size: SIZE, format: FORMATS.colorFormat, usage }),
    depth: device.createTexture({ size: SIZE, format: FORMATS.depthFormat, usage }),
  };
}

function copyTexels(encoder: GPUCommandEncoder, texture: GPUTexture, buffer: GPUBuffer): void {
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: TEXEL_BYTES * FRAME_WIDTH }, SIZE);
}

async function readTexels(device: GPUDevice, texture: GPUTexture): Promise<ArrayBuffer> {
  const buffer = createStorageBuffer(device, TEXEL_BYTES * FRAME_PIXELS);
  const encoder = device.createCommandEncoder();
  copyTexels(encoder, texture, buffer);
  device.queue.submit([encoder.finish()]);
  const texels = await download(device, buffer);
  buffer.destroy();
  return texels;
}

async function readPicture(device: GPUDevice, { color, depth }: Target): Promise<Picture> {
  const colors = new Uint32Array(await readTexels(device, color));
  const depths = new Float32Array(await readTexels(device, depth));
  // The ground and the sky are drawn on the far plane.
  return { colors, coverage: Uint8Array.from(depths, (value) => (value < 1 ? 1 : 0)) };
}

/** Has the encoder copy the depths that the pyramid was built of, just before the picture's pass clears them. */
function keepOccluder(encoder: GPUCommandEncoder, depth: GPUTexture, buffer: GPUBuffer): void {
  const beginRenderPass = encoder.beginRenderPass.bind(encoder);
  encoder.beginRenderPass = (pass) => {
    const drawsPicture = [...pass.colorAttachments].length > 0;
    if (drawsPicture) copyTexels(encoder, depth, buffer);
    return beginRenderPass(pass);
  };
}

/** Has `verify` judge the list of each level of detail that is in use. */
async function checkLists({ jobs }: Renderer, walk: Walk, view: View, { levels }: Switches): Promise<void> {
  const geometry = { ...xyzGeometry(buildTower(0).positions), instances: walk.city, box: TOWER_BOX };
  const ranges = levels ? LEVEL_SIZES : [undefined];
  for (const [level, instanceSize] of ranges.entries()) {
    checkResult(geometry, await jobs[level].read(), { ...view, instanceSize });
  }
}

/** A frame with no occlusion becomes the reference for those with it, so it must race before them. */
function checkFrame(picture: Picture, { references }: Walk, { occlusion, levels }: Switches): void {
  const detail = levels ? 'levels' : 'full';
  if (occlusion) checkPicture(picture, references[detail]!);
  else references[detail] = picture;

  if (!picture.coverage.includes(1)) throw new Error('It drew no tower.');
  checkCoverage(picture.coverage, references.full!);
}

async function setUp(gpu: SharedGpu, walk: Walk, switches: Switches): Promise<Runner> {
  const { device } = gpu;
  const renderer = await createRenderer(gpu.engine, walk.city, FORMATS);
  const target = createTarget(device);
  const occluder = createStorageBuffer(device, TEXEL_BYTES * FRAME_PIXELS);
  let isChecked = false;

  function encodeFrame(encoder: GPUCommandEncoder, camera: Camera): void {
    if (switches.occlusion && !isChecked) keepOccluder(encoder, target.depth, occluder);
    renderer.encodeFrame(encoder, target, camera, switches);
  }

  // A first frame has no list to hide anything with, so one is drawn before the frame that is checked.
  if (switches.occlusion) await gpu.timed((encoder) => encodeFrame(encoder, walk.cameras.at(-1)!))(1);

  return {
    run: createWalker(walk, (frames, nextCamera) =>
      gpu.timed((encoder) => encodeFrame(encoder, nextCamera()))(frames),
    ),
    async check() {
      const view = buildView(walk.cameras[0], FRAME_WIDTH, FRAME_HEIGHT);
      if (switches.occlusion) {
        const data = new Float32Array(await download(device, occluder));
        view.instanceOccluder = { data, width: FRAME_WIDTH, height: FRAME_HEIGHT };
      }
      await checkLists(renderer, walk, view, switches);
      checkFrame(await readPicture(device, target), walk, switches);
      isChecked = true;
    },
    dispose() {
      for (const owned of [renderer, target.color, target.depth, occluder]) owned.destroy();
    },
  };
}

export function cityFrame(gpu: SharedGpu, name: string, walk: Walk, switches: Partial<Switches>): Contender {
  const allSwitches = { frustum: true, occlusion: false, levels: false, ...switches };
  return { name, role: 'ours', bytes: 0, setUp: () => setUp(gpu, walk, allSwitches) };
}
