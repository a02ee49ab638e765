// three.js objects and cameras as geometries and views. Only its types are imported.
export { geometryOf } from './geometry.ts';
export { viewOf } from './view.ts';
