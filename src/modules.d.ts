// The imports that have no types of their own. Plugins in scripts/vite/ provide all but the last.

declare module '*.wgsl' {
  const shader: import('./gpu/plan/shader.ts').Shader;
  export default shader;
}

declare module '*.ts?wasm' {
  const base64: string;
  export default base64;
}

declare module '*.wgsl?namespaced' {
  const text: string;
  export default text;
}

// This package's main file is CommonJS though it is marked as ESM, so Node cannot load it. Its ES build has no types.
declare module 'wgsl_reflect/wgsl_reflect.module.js' {
  export * from 'wgsl_reflect';
}
