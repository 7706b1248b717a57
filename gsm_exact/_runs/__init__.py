"""Long jobs: one runner for batches, sweeps and searches."""
