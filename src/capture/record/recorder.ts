// The recorder, as its user sees it. It gathers a device's draws while a function runs, and then describes each.
import { Context } from '../../gpu/device/context.ts';
import { ClipspaceError, fail, refuse } from '../../math/error.ts';
import { checkDevice } from '../device.ts';
import type { RecordedDraw, Recorder } from '../types.ts';
import { type DrawEvent, followCommands } from './commands.ts';
import { describeDraw } from './describe.ts';
import { cannotDescribe, type DrawCall } from './draw-calls.ts';
import type { Restore } from './intercept.ts';
import { ObjectRegistry } from './objects.ts';
import { readDrawRanges } from './ranges.ts';

/**
 * The wrappers on one device, and what they have learnt. All its recorders share them, and so may stop in any
 * order.
 */
interface DeviceHooks {
  objects: ObjectRegistry;
  /** Each call of `draws` that is under way has a log here. */
  logs: Set<DrawEvent[]>;
  recorderCount: number;
  restores: Restore[];
}

const hooksByDevice = /* @__PURE__ */ new WeakMap<GPUDevice, DeviceHooks>();

function installHooks(device: GPUDevice): DeviceHooks {
  const objects = new ObjectRegistry();
  const logs = new Set<DrawEvent[]>();
  const report = (event: DrawEvent): void => {
    for (const log of logs) log.push(event);
  };
  const restores = [...objects.follow(device), ...followCommands(device, report)];
  return { objects, logs, recorderCount: 0, restores };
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

/** Checks that an event is a draw whose arguments can be known, and returns that draw. */
function checkEvent(event: DrawEvent): DrawCall {
  if ('problem' in event) fail('invalid-argument', `${event.problem}.`);
  const { call, status } = event;
  if (call.indirect && !status.isSubmitted) {
    cannotDescribe(
      call,
      'it is indirect, and its commands have not been submitted. Submit them within draws()',
    );
  }
  return call;
}

async function buildRecordedDraws(
  device: GPUDevice,
  objects: ObjectRegistry,
  log: DrawEvent[],
): Promise<RecordedDraw[]> {
  const calls = log.map(checkEvent);
  const descriptions = calls.map((call) => describeDraw(call, objects));
  const topologies = descriptions.map(({ topology }) => topology);

  const context = new Context(device);
  try {
    context.check();
    const ranges = await readDrawRanges(context, calls, topologies);
    return descriptions.map((description, i) => ({ ...description, ...ranges[i] }));
  } finally {
    context.stop(new ClipspaceError('destroyed', 'The draws have been read.'));
  }
}

/**
 * Follows what a renderer tells a device, so that its draws can be captured. Call it before the renderer makes its
 * shaders, pipelines, bind groups and index buffers. It changes nothing that is drawn, and no other device.
 */
export function record(device: GPUDevice): Recorder {
  checkDevice(device);
  // This becomes undefined when the recorder stops.
  let hooks: DeviceHooks | undefined = acquireHooks(device);

  function checkRunning(): DeviceHooks {
    return hooks ?? fail('destroyed', 'The recorder has been stopped. Call record again.');
  }

  return {
    async draws(render) {
      const { logs, objects } = checkRunning();
      if (typeof render !== 'function') refuse('render', render, 'a function that renders');

      const log: DrawEvent[] = [];
      logs.add(log);
      try {
        // Only a promise is waited for: others may draw or stop the recorder as soon as this call returns.
        const result = render() as Promise<unknown> | undefined;
        if (typeof result?.then === 'function') await result.then(checkRunning);
      } finally {
        logs.delete(log);
      }
      return buildRecordedDraws(device, objects, log);
    },
    stop() {
      if (hooks) releaseHooks(device, hooks);
      hooks = undefined;
    },
  };
}
