// Shops with further rules, or other objectives.
#include "cpu/entry.h"
// The kernels need that first.
#include "cpu/transposer.h"
#include "shared/general/anneal.h"
#include "shared/general/exact_anneal.h"

ENTRY(GeneralCosts)
ENTRY(GeneralInsert)
ENTRY(GeneralMetropolis)
ENTRY(GeneralAnneal)
ENTRY(ExactAnneal)
