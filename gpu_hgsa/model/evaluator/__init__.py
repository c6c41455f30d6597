"""The one evaluator: when a solution's operations run, and what it costs. Kernels must agree."""
