// Has three.js draw a ring several times in one frame, rewriting its buffers in between, and judges each draw.
import { record } from 'clipspace/capture';
import { geometryOf, viewOf } from 'clipspace/three';
import { vec4, vertexColor } from 'three/tsl';
import * as THREE from 'three/webgpu';
import {
  comparePicks,
  countDifferences,
  createCanvas,
  isRed,
  listWarnings,
  nextFrame,
  readPixels,
  SIZE,
  verifyDraw,
  withErrors,
} from './recorded-draws.ts';

const SHADOW_SIZE = 64;

// A triangle's number is written in its green and blue, as two digits that survive the conversions of colour space.
const DIGITS = 16;
const DIGIT_STEP = 255 / (DIGITS - 1);

function readTriangle(pixel) {
  const [, green, blue] = pixel;
  return isRed(pixel) && DIGITS * Math.round(green / DIGIT_STEP) + Math.round(blue / DIGIT_STEP);
}

/** Both sides of the ring are drawn, so only the depth test decides which triangle is seen. */
function createRing(colorSpace) {
  const geometry = new THREE.TorusGeometry(1.5, 0.5, 5, 12).toNonIndexed();
  const colors = [];
  for (let vertex = 0; vertex < geometry.attributes.position.count; vertex++) {
    const triangle = Math.floor(vertex / 3);
    const green = Math.floor(triangle / DIGITS) / (DIGITS - 1);
    const blue = (triangle % DIGITS) / (DIGITS - 1);
    colors.push(...new THREE.Color().setRGB(1, green, blue, colorSpace));
  }
  geometry.setAttribute('color', new THREE.Float32BufferAttribute(colors, 3));

  const material = new THREE.MeshLambertNodeMaterial({ color: 'black', side: THREE.DoubleSide });
  material.emissiveNode = vertexColor();
  const ring = new THREE.Mesh(geometry, material);
  ring.position.set(-0.3, 0.2, -0.1);
  ring.rotation.set(0.7, 0.3, 0.1);
  return ring;
}

/**
 * Tags an object's draws with what `describe` makes of their camera. three.js draws a shadow map between the two
 * callbacks of the first object that needs it, so the tags are kept on a stack.
 */
export function tagDraws(recorder, object, describe) {
  const tags = [];
  object.onBeforeRender = (_renderer, _scene, camera) => {
    tags.push(describe(camera));
    recorder.tag(tags.at(-1));
  };
  object.onAfterRender = () => {
    tags.pop();
    recorder.tag(tags.at(-1));
  };
}

export async function requestDevice() {
  const adapter = await navigator.gpu.requestAdapter();
  return adapter.requestDevice({ requiredFeatures: [...adapter.features] });
}

/** Each of these finishes a scene, and returns the function that draws one frame of it. */
const FRAMES = {
  'one camera'({ renderer, scene, camera }) {
    return () => renderer.render(scene, camera);
  },

  'two cameras'({ renderer, scene, camera }) {
    const side = new THREE.PerspectiveCamera(45, 1, 0.5, 20).rotateY(0.9).translateZ(5);
    // Each scissor cuts through its ring, and is off centre in both directions.
    const panes = [
      { camera, viewport: [0, 4, 48, 56], scissor: [10, 8, 36, 32] },
      { camera: side, viewport: [50, 10, 44, 50], scissor: [50, 24, 30, 36] },
    ];
    renderer.autoClear = false;
    return () => {
      renderer.setScissorTest(false);
      renderer.clear();
      renderer.setScissorTest(true);
      for (const pane of panes) {
        renderer.setViewport(...pane.viewport);
        renderer.setScissor(...pane.scissor);
        renderer.render(scene, pane.camera);
      }
    };
  },

  'a ring that moves'({ renderer, scene, camera, ring }) {
    renderer.autoClear = false;
    return () => {
      renderer.clear();
      for (const x of [-2.4, 2.4]) {
        ring.position.x = x;
        renderer.render(scene, camera);
      }
    };
  },

  'a point light'({ renderer, scene, camera, ring, light }) {
    renderer.shadowMap.enabled = true;
    light.castShadow = true;
    light.shadow.mapSize.setScalar(SHADOW_SIZE);
    // This paints the ring red in the shadow map's colour texture.
    renderer.shadowMap.transmitted = true;
    ring.material.castShadowNode = vec4(1, 0, 0, 1);
    ring.castShadow = true;
    ring.receiveShadow = true;
    return () => renderer.render(scene, camera);
  },
};

/** Builds a scene, and draws it once. With no conversion of colour space, three.js draws straight to the canvas. */
async function createStage(device, frame, { isDirect = false, reversedDepthBuffer = false }) {
  const renderer = new THREE.WebGPURenderer({ canvas: createCanvas(), device, reversedDepthBuffer });
  await renderer.init();
  renderer.outputColorSpace = isDirect ? THREE.LinearSRGBColorSpace : THREE.SRGBColorSpace;
  const ring = createRing(renderer.outputColorSpace);
  const light = new THREE.PointLight();
  const scene = new THREE.Scene().add(ring, light);
  const camera = new THREE.PerspectiveCamera(60, 1.5, 0.1, 100).translateZ(5);

  const stage = { renderer, scene, camera, ring, light };
  const drawFrame = FRAMES[frame](stage);
  const render = () => {
    drawFrame();
    return readPixels(renderer.domElement);
  };
  render();
  await nextFrame();
  await nextFrame();
  return { ...stage, render };
}

async function drawUnrecorded(frame, options) {
  const device = await requestDevice();
  const { renderer, render } = await createStage(device, frame, options);
  const image = render();
  renderer.dispose();
  device.destroy();
  return image;
}

/** Gives a set that gains each buffer that a device makes. */
function watchBuffers(device) {
  const buffers = new Set();
  const create = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = create(descriptor);
    buffers.add(buffer);
    return buffer;
  };
  return buffers;
}

function listBuffers({ buffers, bindings }) {
  const held = [...buffers.map((slot) => slot?.data), ...Object.values(bindings).map(({ buffer }) => buffer)];
  return held.filter(Boolean);
}

/** Compares each face's draw with that face of the shadow map. */
async function compareShadowFaces(device, { renderer, light }, draws) {
  const size = { width: SHADOW_SIZE, height: SHADOW_SIZE };
  const faces = [];
  for (const [face, draw] of draws.entries()) {
    const { map } = light.shadow;
    const data = await renderer.readRenderTargetPixelsAsync(map, 0, 0, size.width, size.height, 0, face);
    faces.push(await comparePicks(device, [draw], { data, ...size }, isRed));
  }
  return faces;
}

/** Draws another frame with the ring and the camera elsewhere, and verifies an old draw against that. */
async function verifyLater(device, { ring, camera, render }, draw) {
  ring.rotateX(0.5);
  camera.translateY(0.5);
  await nextFrame();
  render();
  return verifyDraw(device, draw, geometryOf(ring), viewOf(camera, ring, SIZE));
}

export async function threeFrame(frame, options = {}) {
  const unrecorded = await drawUnrecorded(frame, options);
  const device = await requestDevice();
  const buffers = watchBuffers(device);
  const recorder = record(device);

  return withErrors(device, async () => {
    const stage = await createStage(device, frame, options);
    const { renderer, ring, light } = stage;
    tagDraws(recorder, ring, (camera) => ({ camera, view: viewOf(camera, ring, SIZE) }));

    const renderersOwn = new Set(buffers);
    let image;
    let canvasTexture;
    const all = await recorder.draws(() => {
      image = stage.render();
      canvasTexture = renderer.getContext().getCurrentTexture();
    });
    recorder.stop();

    const draws = all.filter(({ tag }) => tag);
    const shadowDraws = draws.filter(({ tag }) => tag.camera === light.shadow.camera);
    const mainDraws = draws.filter((draw) => !shadowDraws.includes(draw));
    const verdicts = [];
    for (const draw of draws) verdicts.push(await verifyDraw(device, draw, geometryOf(ring), draw.tag.view));

    const report = {
      verdicts,
      warnings: listWarnings(all),
      changedBytes: countDifferences(image, unrecorded),
      picks: await comparePicks(device, mainDraws, image, readTriangle),
      faces: await compareShadowFaces(device, stage, shadowDraws),
      passCount: new Set(draws.map(({ pass }) => pass)).size,
      mainDraws: mainDraws.map((draw) => ({
        viewport: draw.viewport,
        scissor: draw.scissor,
        depthCompare: draw.depthCompare,
        isOnCanvas: draw.pass.colors[0] === canvasTexture,
        holdsCopies: listBuffers(draw).some((buffer) => !renderersOwn.has(buffer)),
      })),
      later: await verifyLater(device, stage, mainDraws.at(-1)),
    };
    renderer.dispose();
    return report;
  });
}
