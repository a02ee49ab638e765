import GUI from 'lil-gui';
import { find } from './dom.ts';
import type { Offer } from './scene.ts';
import { CONVENTIONS, PROJECTIONS, settings } from './settings.ts';

export interface Controls {
  /** Lists the vertex counts to choose from. */
  offer(offers: Offer[], chosen: Offer): void;
  /** Shows settings that something else has changed. */
  refresh(moves: boolean): void;
}

/** `onJob` is for changes that need a new job, and `onView` for the rest, which need only another `encode`. */
export function createControls(onView: () => void, onJob: (offer: Offer) => void): Controls {
  const gui = new GUI({ container: find('#controls') });
  const job = { offer: undefined as Offer | undefined };

  const pipeline = gui.addFolder('Pipeline').onChange(() => onJob(job.offer!));
  const count = pipeline.add(job, 'offer', {}).name('vertices');
  pipeline.add(settings, 'passes', ['fused', 'staged']);
  pipeline.add(settings, 'cull').name('cull back faces');
  pipeline.add(settings, 'up', ['y', 'z']).name('up axis');

  const model = gui.addFolder('Modelling').onChange(onView);
  const playing = model.add(settings, 'playing').name('play').hide();
  model.add(settings, 'turn', -180, 180, 1).name('rotation');
  model.add(settings, 'axisTilt', -90, 90, 1).name('axis tilt');
  model.add(settings, 'axisOffset', -0.5, 0.5, 0.01).name('axis offset');
  model.add(settings, 'shear', -1, 1, 0.01);
  model.add(settings, 'mirror');

  const viewing = gui.addFolder('Viewing').onChange(onView);
  const projection = viewing.add(settings, 'projection', [...PROJECTIONS]);
  viewing.add(settings, 'convention', CONVENTIONS);
  viewing.add(settings, 'fov', 5, 120, 1).name('angle of view');
  const offAxis = viewing.add(settings, 'offAxis', -1, 1, 0.01).name('off axis');
  const enableOffAxis = (): void => void offAxis.enable(['oblique', 'PHIGS'].includes(settings.projection));
  projection.onChange(enableOffAxis);
  const near = viewing.add(settings, 'near', 0.05, 3, 0.01);
  const far = viewing.add(settings, 'far', 0.2, 12, 0.01);

  const plane = gui.addFolder('Clip plane').onChange(onView);
  plane.add(settings, 'plane').name('on');
  plane.add(settings, 'planeAngle', -180, 180, 1).name('angle');
  const offset = plane.add(settings, 'planeOffset', -1, 1, 0.01).name('offset');

  return {
    offer(offers, chosen) {
      job.offer = chosen;
      count.options(Object.fromEntries(offers.map((offer) => [offer.vertices.toLocaleString('en'), offer])));
    },
    refresh(moves) {
      // A range grows with the scene, so that touching a control never makes its value jump.
      const reach = Math.max(
        1,
        Math.ceil(settings.camera.distance / 2.5),
        Math.ceil(Math.abs(settings.planeOffset)),
      );
      near.max(Math.max(3 * reach, settings.near));
      far.max(Math.max(12 * reach, Math.ceil(1.5 * settings.far)));
      offset.min(-reach).max(reach);
      playing.show(moves);
      enableOffAxis();
      for (const controller of gui.controllersRecursive()) controller.updateDisplay();
    },
  };
}
