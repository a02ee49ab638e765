export * from 'naga-wasm';
