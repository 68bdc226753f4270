"""A town with known stressors, for the demo, the tests and the benchmarks."""
