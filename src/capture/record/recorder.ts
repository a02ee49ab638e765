import { Context } from '../../gpu/device/context.ts';
import { ClipspaceError, fail, refuse } from '../../math/error.ts';
import type { RecordedDraw, Recorder } from '../types.ts';
import { followCommands, type DrawEvent } from './commands.ts';
import { cannotDescribe, describe } from './describe.ts';
import { ObjectRegistry } from './objects.ts';
import { readDrawRanges } from './ranges.ts';

/** All the recorders of a device share one, so that they may stop in any order. */
interface Follower {
  objects: ObjectRegistry;
  /** One for each call of `draws` that is under way. */
  lists: Set<DrawEvent[]>;
  recorders: number;
  stops: (() => void)[];
}

const followers = /* @__PURE__ */ new WeakMap<GPUDevice, Follower>();

function follow(device: GPUDevice): Follower {
  const [objects, lists] = [new ObjectRegistry(), new Set<DrawEvent[]>()];
  const tell = (sighting: DrawEvent): void => lists.forEach((list) => list.push(sighting));
  return {
    objects,
    lists,
    recorders: 0,
    stops: [...objects.follow(device), ...followCommands(device, tell)],
  };
}

async function drawsIn(
  sightings: DrawEvent[],
  device: GPUDevice,
  objects: ObjectRegistry,
): Promise<RecordedDraw[]> {
  const calls = sightings.map((sighting) => {
    if ('problem' in sighting) return fail('invalid-argument', `${sighting.problem}.`);
    const { call, progress } = sighting;
    if (!Array.isArray(call.args) && !progress.isSubmitted)
      cannotDescribe(
        call,
        'it is indirect, and its commands have not been submitted. Submit them within draws()',
      );
    return call;
  });
  const described = calls.map((call) => describe(call, objects));
  const context = new Context(device);
  try {
    context.check();
    const ranges = await readDrawRanges(
      context,
      calls,
      described.map(({ topology }) => topology.endsWith('strip')),
    );
    return described.map((draw, i) => ({ ...draw, ...ranges[i] }));
  } finally {
    context.stop(new ClipspaceError('destroyed', 'The draws have been read.'));
  }
}

/**
 * Follows what a renderer tells a device, so that its draws can be captured. Call it before the renderer makes its
 * shaders, pipelines, bind groups and index buffers. It changes nothing that is drawn, and no other device.
 */
export function record(device: GPUDevice): Recorder {
  if (typeof device?.createRenderPipelineAsync !== 'function') refuse('device', device, 'a GPUDevice');
  let follower: Follower | undefined = followers.get(device) ?? follow(device);
  followers.set(device, follower);
  follower.recorders++;
  const running = (): Follower =>
    follower ?? fail('destroyed', 'The recorder has been stopped. Call record again.');

  return {
    async draws(render) {
      const [{ lists, objects }, list] = [running(), [] as DrawEvent[]];
      if (typeof render !== 'function') refuse('render', render, 'a function that renders');
      lists.add(list);
      try {
        const result = render();
        // Only a promise is waited for: others may draw or stop the recorder as soon as this call returns.
        if (typeof (result as Promise<void>)?.then === 'function')
          await (result as Promise<void>).then(running);
      } finally {
        lists.delete(list);
      }
      return drawsIn(list, device, objects);
    },
    stop() {
      if (follower && --follower.recorders === 0) {
        for (const stop of follower.stops) stop();
        followers.delete(device);
      }
      follower = undefined;
    },
  };
}
