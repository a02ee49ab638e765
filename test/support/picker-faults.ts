// Runs in a page. Each export brings one kind of fault on a picker that has a real device, and says what followed.
import { createPicker } from 'clipspace/three';
import * as THREE from 'three';
import { engineOn } from '../../src/gpu/engine.ts';
import { tuningFor } from '../../src/gpu/plan/tuning.ts';

const pause = () => new Promise((resolve) => setTimeout(resolve, 10));

/** A morphed sheet that is heavy enough for the GPU, this far from the camera. */
function createSheet(distance, segments = 181) {
  const geometry = new THREE.PlaneGeometry(2, 2, segments, segments);
  geometry.morphAttributes.position = [geometry.attributes.position.clone()];
  const sheet = new THREE.Mesh(geometry).translateZ(-distance);
  sheet.morphTargetInfluences[0] = 0.5;
  sheet.updateMatrixWorld();
  return sheet;
}

let sharedDevice;
const newDevice = async () => (await navigator.gpu.requestAdapter()).requestDevice();

async function setUp(sheets, { tuning = {}, device = undefined } = {}) {
  device ??= sharedDevice ??= await newDevice();
  const engine = await engineOn(device, { ...tuningFor(device), ...tuning });
  const scene = new THREE.Scene().add(...sheets);
  const picker = createPicker(scene, { engine });
  const camera = new THREE.PerspectiveCamera();

  const preparing = [];
  const { prepare } = engine;
  engine.prepare = (...args) => preparing[preparing.push(prepare(...args)) - 1];

  /** Picks, and gives the distances or the error, with how many meshes were sent to the GPU. */
  async function ask() {
    const submit = GPUQueue.prototype.submit;
    let onGpu = 0;
    device.queue.submit = (buffers) => {
      if (buffers[0].label === 'clipspace read') onGpu++;
      submit.call(device.queue, buffers);
    };
    const pending = picker.pickAll(camera, { width: 100, height: 100 }, { x: 51, y: 52 });
    delete device.queue.submit;
    try {
      const depths = (await pending).map(({ point }) => Math.round(-point.z));
      return { depths, onGpu, skipped: picker.skipped.length };
    } catch (error) {
      return { error: error.code ?? error.message };
    }
  }

  /** Picks, and waits for the jobs that this asked for. It gives the code of each that failed. */
  async function warmUp() {
    await ask();
    await pause();
    const outcomes = await Promise.allSettled(preparing);
    await pause();
    return outcomes.flatMap(({ reason }) => reason?.code ?? []);
  }
  return { engine, scene, ask, warmUp, preparing };
}

export async function meetLimit() {
  // A buffer holds the vertices of the first sheet, and not those of the second.
  const sheets = [createSheet(2), createSheet(3, 310)];
  const { ask, warmUp, preparing } = await setUp(sheets, { tuning: { maxBuffer: 2 ** 20 } });
  const codes = await warmUp();
  const answers = [await ask(), await ask()];
  await pause();
  return { codes, answers, attempts: preparing.length };
}

export async function destroyJobMeanwhile() {
  const sheets = [createSheet(2), createSheet(3)];
  const { scene, ask, warmUp } = await setUp(sheets);
  await warmUp();
  const waiting = ask();
  scene.remove(sheets[0]);
  return [...(await Promise.all([waiting, ask()])), await ask()];
}

export async function loseEngine(how) {
  const device = how === 'device' ? await newDevice() : undefined;
  const { engine, ask, warmUp } = await setUp([createSheet(2)], { device });
  await warmUp();
  const waiting = ask();
  (device ?? engine).destroy();
  return [await waiting, await ask()];
}

export async function spoilPose() {
  const sheets = [createSheet(2), createSheet(3)];
  const { ask, warmUp } = await setUp(sheets);
  const answers = [];
  // A weight that is a string is refused, first while the job is prepared, and then while it runs.
  for (const influence of ['0.5', 0.5, '0.5', 0.5]) {
    sheets[0].morphTargetInfluences[0] = influence;
    await warmUp();
    answers.push(await ask());
  }
  return answers;
}

export async function destroyBuffers() {
  const { engine, ask, warmUp } = await setUp([createSheet(2)]);
  const { device } = engine;
  const buffers = [];
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => buffers[buffers.push(createBuffer(descriptor)) - 1];
  await warmUp();
  delete device.createBuffer;
  for (const buffer of buffers) buffer.destroy();
  return ask();
}

export async function failToPrepare() {
  const { engine, ask, warmUp } = await setUp([createSheet(2)]);
  const { prepare } = engine;
  engine.prepare = () => Promise.reject(new TypeError('A mistake.'));
  await warmUp();
  engine.prepare = prepare;
  const told = await ask();
  await warmUp();
  return [told, await ask()];
}
