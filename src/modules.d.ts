// The imports that the plugins in scripts/vite/ provide.

declare module '*.wgsl' {
  const shader: import('./gpu/plan/shader.ts').Shader;
  export default shader;
}

declare module '*.ts?wasm' {
  const base64: string;
  export default base64;
}
