// The page that checks and benchmarks the browser's own adapter.
export {};
