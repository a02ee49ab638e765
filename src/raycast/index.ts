// A replacement for the `raycast` method of three.js's meshes. This is the only entry point that imports three.js.
export { raycast } from './raycast.ts';
