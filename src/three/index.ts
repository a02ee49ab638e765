// Geometries and views from three.js objects and cameras, and a picker for a whole scene. Only types are imported from
// three.js, so a bundle never gains a second copy of it.
export { geometryOf } from './geometry.ts';
export { createPicker, type Picker } from './picker/picker.ts';
export { viewOf } from './view.ts';
