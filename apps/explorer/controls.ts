// The panel of controls, which is bound to the settings.
import GUI from 'lil-gui';
import type { ModelChoice } from './catalogue.ts';
import { find } from './dom.ts';
import { CONVENTIONS, MIN_FAR, MIN_NEAR, PROJECTIONS, settings } from './settings.ts';

export interface Controls {
  /** Lists the vertex counts to choose from. */
  setChoices(choices: ModelChoice[], chosen: ModelChoice): void;
  /** Shows the control that plays and pauses, or hides it for a model that does not move. */
  setAnimated(isAnimated: boolean): void;
  /** Shows settings that something else has changed. */
  refresh(): void;
}

export interface ControlHandlers {
  /** This is called for a change that needs a new job. */
  onJobChange(choice: ModelChoice): void;
  /** This is called for any other change, which needs only another `encode`. */
  onViewChange(): void;
}

/** The sliders end at these values while the camera is within `USUAL_DISTANCE`, and grow as it goes farther. */
const MAX_NEAR = 3;
const MAX_FAR = 12;
const USUAL_DISTANCE = 2.5;
/** The far slider always reaches this many times its present value. */
const FAR_HEADROOM = 1.5;

/** Gives the whole factor by which the sliders' ranges must grow to cover the scene. */
function rangeScale(): number {
  const forCamera = Math.ceil(settings.camera.distance / USUAL_DISTANCE);
  const forPlane = Math.ceil(Math.abs(settings.planeOffset));
  return Math.max(1, forCamera, forPlane);
}

export function createControls({ onJobChange, onViewChange }: ControlHandlers): Controls {
  const gui = new GUI({ container: find('#controls') });
  // lil-gui binds a control to a property of an object.
  const current = { choice: undefined as ModelChoice | undefined };

  const pipeline = gui.addFolder('Pipeline').onChange(() => onJobChange(current.choice!));
  const choiceList = pipeline.add(current, 'choice', {}).name('vertices');
  pipeline.add(settings, 'passes', ['fused', 'staged']);
  pipeline.add(settings, 'cullsBackFaces').name('cull back faces');
  pipeline.add(settings, 'upAxis', ['y', 'z']).name('up axis');

  const modelling = gui.addFolder('Modelling').onChange(onViewChange);
  const play = modelling.add(settings, 'isPlaying').name('play').hide();
  modelling.add(settings, 'rotation', -180, 180, 1);
  modelling.add(settings, 'axisTilt', -90, 90, 1).name('axis tilt');
  modelling.add(settings, 'axisOffset', -0.5, 0.5, 0.01).name('axis offset');
  modelling.add(settings, 'shear', -1, 1, 0.01);
  modelling.add(settings, 'isMirrored').name('mirror');

  const viewing = gui.addFolder('Viewing').onChange(onViewChange);
  viewing.add(settings, 'projection', [...PROJECTIONS]).onChange(enableOffAxis);
  viewing.add(settings, 'convention', CONVENTIONS);
  viewing.add(settings, 'fov', 5, 120, 1).name('angle of view');
  const offAxis = viewing.add(settings, 'offAxis', -1, 1, 0.01).name('off axis');
  const near = viewing.add(settings, 'near', MIN_NEAR, MAX_NEAR, 0.01);
  const far = viewing.add(settings, 'far', MIN_FAR, MAX_FAR, 0.01);

  const plane = gui.addFolder('Clip plane').onChange(onViewChange);
  plane.add(settings, 'hasClipPlane').name('on');
  plane.add(settings, 'planeAngle', -180, 180, 1).name('angle');
  const planeOffset = plane.add(settings, 'planeOffset', -1, 1, 0.01).name('offset');

  function enableOffAxis(): void {
    offAxis.enable(settings.projection === 'oblique' || settings.projection === 'PHIGS');
  }

  return {
    setChoices(choices, chosen) {
      current.choice = chosen;
      const labelled = choices.map((choice) => [choice.vertexCount.toLocaleString('en'), choice]);
      choiceList.options(Object.fromEntries(labelled));
    },
    setAnimated(isAnimated) {
      play.show(isAnimated);
    },
    refresh() {
      // A range grows with the scene, so that touching a control never makes its value jump.
      const scale = rangeScale();
      near.max(Math.max(MAX_NEAR * scale, settings.near));
      far.max(Math.max(MAX_FAR * scale, Math.ceil(FAR_HEADROOM * settings.far)));
      planeOffset.min(-scale).max(scale);
      enableOffAxis();
      for (const controller of gui.controllersRecursive()) controller.updateDisplay();
    },
  };
}
