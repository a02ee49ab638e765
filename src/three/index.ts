// three.js objects and cameras as geometries and views, and a picker for a whole scene. Only its types are imported.
export { geometryOf } from './geometry.ts';
export { createPicker, type Picker } from './picker/picker.ts';
export { viewOf } from './view.ts';
