/** The library is known to misjudge a 'distance' occluder where w is not 1, so those scenes are left out. */
export const isLeftOut = ({ geometry, view }) =>
  geometry.positions.format === 'float32x4' && view.occluder?.encoding === 'distance';
