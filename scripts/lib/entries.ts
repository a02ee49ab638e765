/** The package's entry points beside its main one. Each is src/<name>/index.ts, and becomes dist/<name>.js. */
export const ENTRIES = ['capture', 'three', 'wgsl'];
