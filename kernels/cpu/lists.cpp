// The search over lists of operations.
#include "cpu/entry.h"
// The kernels need that first.
#include "shared/lists/anneal.h"
#include "shared/lists/tabu.h"

ENTRY(ListCosts)
ENTRY(PlaceJobs)
ENTRY(ListAnneal)
ENTRY(Tabu)
