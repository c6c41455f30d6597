// Every entry point, and what does one item of its work: see cuda/module.h. A _SHARED form keeps
// its tables in shared memory. Chains don't: so few would fit that the multiprocessor would idle.
// Each heading names the families that need the kernels below it: see model/methods.py.

// chain, tour, line, exact
ON_LANES(CheckOrders)
ON_WARPS(MinMax)
ON_LANES(Shuffle)

// chain, tour, line, exact, lists
ON_WARPS(Breed)
ON_WARPS(Survive)
ON_WARPS(Fittest)

// chain, tour
ON_LANES(Makespans)
ON_LANES_SHARED(Makespans)
ON_WARPS(Insert)
ON_WARPS(Anneal)
ON_WARPS(Metropolis)
ON_WARPS_SHARED(StartBeams)
ON_WARPS_SHARED(ExpandNodes)
ON_BLOCKS(CountGrades)
ON_BLOCKS(LinkChildren)
ON_WARPS(ScoreLeaves)
ON_WARPS(TraceBeams)
ON_WARPS(Explore)

// line, exact
ON_WARPS(GeneralCosts)
ON_WARPS(GeneralInsert)
ON_WARPS(GeneralMetropolis)

// line
ON_WARPS(GeneralAnneal)
ON_WARPS_SHARED(StartForward)
ON_WARPS_SHARED(ExpandForward)
ON_BLOCKS(CountForward)
ON_BLOCKS(LinkForward)
ON_WARPS(ScoreForward)
ON_WARPS(TraceForward)

// exact
ON_WARPS(ExactAnneal)

// lists
ON_WARPS(ListCosts)
ON_WARPS(PlaceJobs)
ON_WARPS(ListAnneal)
ON_FEWER_WARPS(Tabu)
