// Every entry point, and what does one item of its work: see cuda/module.h. A _SHARED form keeps
// its tables in shared memory. Chains don't: so few would fit that the multiprocessor would idle.
// Each heading names the kinds of problem that need the kernels below it.

// plain, general, staged
ON_LANES(CheckOrders)
ON_WARPS(MinMax)
ON_LANES(Shuffle)
ON_LANES(Breed)
ON_WARPS(Survive)
ON_WARPS(Fittest)

// plain
ON_LANES(Makespans)
ON_LANES_SHARED(Makespans)
ON_WARPS(Insert)
ON_SWEEPERS(Anneal)
ON_WARPS(Metropolis)
ON_WARPS_SHARED(StartBeams)
ON_WARPS_SHARED(ExpandNodes)
ON_BLOCKS(CountGrades)
ON_BLOCKS(LinkChildren)
ON_WARPS(ScoreLeaves)
ON_WARPS(TraceBeams)

// general, staged
ON_WARPS(GeneralCosts)
ON_WARPS(GeneralInsert)
ON_WARPS(GeneralMetropolis)

// general
ON_SWEEPERS(GeneralAnneal)
ON_WARPS_SHARED(StartForward)
ON_WARPS_SHARED(ExpandForward)
ON_BLOCKS(CountForward)
ON_BLOCKS(LinkForward)
ON_WARPS(ScoreForward)
ON_WARPS(TraceForward)

// staged
ON_SWEEPERS(StageAnneal)
