// The search that chooses when work starts.
#include "cpu/entry.h"
// The kernels need that first.
#include "shared/holding/anneal.h"

ENTRY(HoldingCosts)
ENTRY(HoldingAnneal)
ENTRY(PartingHoldingAnneal)
