packages:
  - packages/*
  - examples
  - benchmarks
ignoredBuiltDependencies:
  - esbuild
