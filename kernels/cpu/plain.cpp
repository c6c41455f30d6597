// Populations, and the plain shop.
#include "cpu/entry.h"
// The kernels need that first.
#include "cpu/makespans.h"
#include "shared/anneal.h"
#include "shared/construct.h"
#include "shared/explore.h"
#include "shared/genetic.h"
#include "shared/makespan.h"

ENTRY(CheckOrders)
ENTRY(Makespans)
ENTRY(MakespansAcross)
ENTRY(MinMax)
ENTRY(Shuffle)
ENTRY(Insert)
ENTRY(Breed)
ENTRY(Survive)
ENTRY(Fittest)
ENTRY(Anneal)
ENTRY(Metropolis)
ENTRY(Explore)
