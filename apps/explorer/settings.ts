// What the controls set. Angles are in degrees here, for people, and the model is one unit across.
import type { Convention } from 'clipspace';

/** An orbit places an eye on a sphere about the point that it looks at. */
export interface Orbit {
  yaw: number;
  pitch: number;
  distance: number;
}

export const PROJECTIONS = ['perspective', 'orthographic', 'oblique', 'PHIGS'] as const;
export const CONVENTIONS: Convention[] = ['webgpu', 'webgpu-reversed', 'opengl', 'phigs'];

export const settings = {
  camera: { yaw: -4, pitch: 10, distance: 1.38 } as Orbit,
  outside: { yaw: 30, pitch: 22, distance: 2.4 } as Orbit,

  // Pipeline
  passes: 'fused' as 'fused' | 'staged',
  cullsBackFaces: false,
  upAxis: 'y' as 'y' | 'z',

  // Modelling
  isPlaying: true,
  rotation: 0,
  axisTilt: 0,
  axisOffset: 0,
  shear: 0,
  isMirrored: false,

  // Viewing
  projection: 'perspective' as (typeof PROJECTIONS)[number],
  convention: 'webgpu' as Convention,
  fov: 34,
  /** This sets how far the projectors slant in the oblique projection, and how far the eye is off the axis in PHIGS. */
  offAxis: 0.4,
  near: 0.85,
  far: 1.7,

  // Clip plane
  hasClipPlane: true,
  planeAngle: 28,
  planeOffset: 0.24,
};

export const DEFAULT_SETTINGS = structuredClone(settings);

/** The controls allow no smaller values than these. */
export const MIN_NEAR = 0.05;
export const MIN_FAR = 0.2;

/** The orbits are changed in place, since the canvases' handlers hold them. */
export function resetSettings(): void {
  const { camera, outside, ...others } = DEFAULT_SETTINGS;
  Object.assign(settings, others);
  Object.assign(settings.camera, camera);
  Object.assign(settings.outside, outside);
}
