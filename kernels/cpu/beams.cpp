// Both kinds of beam.
#include "cpu/entry.h"
// The kernels need that first.
#include "cpu/beam.h"

template <Shop shop>
static void launch(const GrowBeams& kernel, int, int, Team team) {
    if constexpr (shop != kNoWait) kernel.growth.launch<shop, Beam>(kernel.beams, team);
}

template <Shop shop>
static void launch(const GrowForward& kernel, int, int, Team team) {
    kernel.growth.launch<shop, ForwardBeam>(kernel.beams, team);
}

ENTRY(StartBeams)
ENTRY(GrowBeams)
ENTRY(ScoreLeaves)
ENTRY(TraceBeams)
ENTRY(StartForward)
ENTRY(GrowForward)
ENTRY(ScoreForward)
ENTRY(TraceForward)
