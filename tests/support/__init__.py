"""What the tests and the benchmarks share: signals, files, gestures and peers."""
