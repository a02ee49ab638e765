// The package's main file is CommonJS in a package marked as ESM, which Node cannot load. This is its ES build.
declare module 'wgsl_reflect/wgsl_reflect.module.js' {
  export * from 'wgsl_reflect';
}
