// The recorder, as its user sees it. It gathers a device's draws while a function runs, and then describes each.
import { fail, refuse } from '../../math/error.ts';
import { checkDevice } from '../device.ts';
import type { RecordedDraw, Recorder } from '../types.ts';
import { CommandFollower } from './commands.ts';
import { describeDraws } from './describe.ts';
import type { Restore } from './intercept.ts';
import { ObjectRegistry } from './objects.ts';
import { type GatheredDraw, Recording } from './recording.ts';
import { followTextureViews } from './texture-views.ts';

/**
 * The wrappers on one device, and what they have learnt. All its recorders share them, and so may stop in any
 * order.
 */
interface DeviceHooks {
  objects: ObjectRegistry;
  commands: CommandFollower;
  recorderCount: number;
  restores: Restore[];
}

const OLD_ENCODER =
  'Commands were submitted from an encoder that is older than the recorder, so their draws were not seen. Render one frame after record(device), and record the next.';

const hooksByDevice = /* @__PURE__ */ new WeakMap<GPUDevice, DeviceHooks>();

function installHooks(device: GPUDevice): DeviceHooks {
  const objects = new ObjectRegistry();
  const commands = new CommandFollower();
  const restores = [followTextureViews(device), ...objects.follow(device), ...commands.follow(device)];
  return { objects, commands, recorderCount: 0, restores };
}

function acquireHooks(device: GPUDevice): DeviceHooks {
  const hooks = hooksByDevice.get(device) ?? installHooks(device);
  hooksByDevice.set(device, hooks);
  hooks.recorderCount++;
  return hooks;
}

/** The last recorder to stop puts the device back as it was. */
function releaseHooks(device: GPUDevice, hooks: DeviceHooks): void {
  hooks.recorderCount--;
  if (hooks.recorderCount > 0) return;
  for (const restore of hooks.restores) restore();
  hooksByDevice.delete(device);
}

function setTag({ commands }: DeviceHooks, recorder: Recorder, value: unknown): void {
  const tags = new Map(commands.tags);
  if (value === undefined) tags.delete(recorder);
  else tags.set(recorder, value);
  commands.tags = tags;
}

/**
 * Follows what a renderer tells a device, so that its draws can be captured. It changes nothing that is drawn.
 *
 * @param device - The renderer's device, before it has made its buffers, shaders, pipelines and bind groups. Its
 *   methods are wrapped until the recorder stops.
 * @example
 * ```ts
 * const recorder = record(device);
 * // Create the renderer and its scene on that device, and then:
 * const draws = await recorder.draws(() => renderer.render(scene, camera));
 * recorder.stop();
 * const { clip } = await capture(device, draws[0]);
 * ```
 */
export function record(device: GPUDevice): Recorder {
  checkDevice(device);
  // This becomes undefined when the recorder stops.
  let hooks: DeviceHooks | undefined = acquireHooks(device);

  function checkRunning(): DeviceHooks {
    return hooks ?? fail('destroyed', 'The recorder has been stopped. Call record again.');
  }

  async function draws(render: () => unknown): Promise<RecordedDraw[]> {
    const { commands, objects } = checkRunning();
    if (typeof render !== 'function') refuse('render', render, 'a function that renders');

    const recording = new Recording(device, objects, commands.drawCount);
    let gathered: GatheredDraw[];
    try {
      commands.listeners.add(recording);
      try {
        // Only a promise is waited for: others may draw or stop the recorder as soon as this call returns.
        const result = render() as Promise<unknown> | undefined;
        if (typeof result?.then === 'function') await result.then(checkRunning);
      } finally {
        commands.listeners.delete(recording);
        gathered = recording.finish();
      }
      if (recording.hasOldEncoder) fail('invalid-argument', OLD_ENCODER);
      return await describeDraws(device, gathered, recorder);
    } finally {
      recording.receipts.destroy();
    }
  }

  const recorder: Recorder = {
    draws,
    tag(value) {
      // A renderer's callbacks may go on tagging after the recorder has stopped.
      if (hooks) setTag(hooks, recorder, value);
    },
    stop() {
      if (!hooks) return;
      setTag(hooks, recorder, undefined);
      releaseHooks(device, hooks);
      hooks = undefined;
    },
  };
  return recorder;
}
