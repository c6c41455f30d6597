// The search over a plant's lists.
#include "cpu/entry.h"
// The kernels need that first.
#include "shared/plant/anneal.h"

ENTRY(PlantCosts)
ENTRY(PlaceInPlant)
ENTRY(PlantAnneal)
ENTRY(PartingAnneal)
