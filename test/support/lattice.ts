// Scenes whose corners are whole numbers, so that lines are seen end on, meet, cross and tie far more often than by chance.
import { orthographic, perspective } from 'clipspace';
import { CONVENTIONS, HD, random, xyz } from './scenes.ts';

/** Four primitives about the line of sight. Some corners are behind the eye, and some are beyond the far plane. */
export function latticeScene(seed, corners, isPlan) {
  const next = random(seed);
  const whole = (low, high) => Math.round(next(low, high));
  const data = Array.from({ length: 4 * corners }, () => {
    const reach = corners < 3 && next() < 0.3 ? 0 : corners;
    return [whole(-reach, reach), whole(-reach, reach), whole(-8, 2)];
  });
  const convention = CONVENTIONS[seed % 4];
  const depths = { near: 0.5, far: 7.5, convention };
  const projection = isPlan
    ? orthographic({ left: -9.6, right: 9.6, bottom: -5.4, top: 5.4, ...depths })
    : perspective({ fovY: 1, aspect: 16 / 9, ...depths });
  const radius = seed % 3 ? 4 : 60;
  const cursor = { x: 960 + 0.7 * radius * next(), y: 540 + 0.7 * radius * next(), radius };
  return {
    geometry: xyz(data.flat(), { topology: ['point-list', 'line-list', 'triangle-list'][corners - 1] }),
    view: { projection, convention, viewport: HD, cursor },
  };
}
