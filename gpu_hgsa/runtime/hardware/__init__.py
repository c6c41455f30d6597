"""Where a search runs: back ends, shares of a machine, and MPI."""
