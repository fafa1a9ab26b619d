"""The resampling engine: random streams, blocks, the batched solver and summaries."""
