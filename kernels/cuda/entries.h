// Every entry point, and what does one item of its work: see cuda/module.h. A _SHARED form keeps
// its tables in shared memory. Chains don't, since too few would fit, but for a small graph's tabu
// search. Each heading names the families that need the kernels below it: see model/methods.py. A
// line's comment names the work that a GPU beside the CPU compiles it for.

// chain, tour, line, exact
ON_LANES(CheckOrders)
ON_WARPS(MinMax)
ON_LANES(Shuffle)

// chain, tour, line, exact, lists, plant, holding
ON_WARPS(Breed)  // annealing, tabu
ON_WARPS(Survive)
ON_WARPS(Fittest)  // annealing, tabu

// chain, tour
ON_LANES(Makespans)         // annealing
ON_LANES_SHARED(Makespans)  // annealing
ON_WARPS(Insert)
ON_WARPS(Anneal)              // annealing
ON_WARPS(Metropolis)          // metropolis
ON_WARPS_SHARED(StartBeams)   // beams
ON_WARPS_SHARED(ExpandNodes)  // beams
ON_BLOCKS(CountGrades)        // beams
ON_BLOCKS(LinkChildren)       // beams
ON_WARPS(ScoreLeaves)         // beams
ON_WARPS(TraceBeams)          // beams
ON_WARPS(Explore)             // proof

// line, exact
ON_WARPS(GeneralCosts)  // annealing
ON_WARPS(GeneralInsert)
ON_WARPS(GeneralMetropolis)  // metropolis

// line
ON_WARPS(GeneralAnneal)         // annealing
ON_WARPS_SHARED(StartForward)   // beams
ON_WARPS_SHARED(ExpandForward)  // beams
ON_BLOCKS(CountForward)         // beams
ON_BLOCKS(LinkForward)          // beams
ON_WARPS(ScoreForward)          // beams
ON_WARPS(TraceForward)          // beams

// exact
ON_WARPS(ExactAnneal)  // annealing

// lists
ON_WARPS(ListCosts)  // annealing, tabu
ON_WARPS(PlaceJobs)
ON_WARPS(ListAnneal)  // annealing
ON_FEWER_WARPS(Tabu)  // tabu

// plant
ON_WARPS(PlantCosts)  // annealing
ON_WARPS(PlaceInPlant)
ON_WARPS(PlantAnneal)  // annealing
ON_WARPS(PartingAnneal)

// holding
ON_WARPS(HoldingCosts)   // annealing
ON_WARPS(HoldingAnneal)  // annealing
ON_WARPS(PartingHoldingAnneal)
