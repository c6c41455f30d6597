// The guide ranks a layer's children, the least first. It adds up, with weights by depth:
//
//   bound     the node's bound
//   excess    the root of the squares by which machines' bounds pass a threshold
//   share     each machine's idle time at each side, as a share of its front
//   idle      the same in ticks
//   crowding  the squares by which the gaps between fronts lack their wanted size
//   price     a number for each job placed, so that awkward jobs aren't left to the end
//
// A parent works out its own terms in floats, with lanes as machines, and their slopes. Its
// children then need only 16-bit sums, with lanes as jobs. Errors don't add up, as each node starts
// afresh. Every back end does this arithmetic in this order, so all get the same bits.
#pragma once
#include "shared/beam/bounds.h"

using Floats = Lanes<float>;

constexpr int kDead = kTop;           // a child that can't beat the upper bound, or no child at all
constexpr int kCreditRoom = 1 << 14;  // added to each child, so that credit leaves it above zero
constexpr int kFreePrice = 1 << 15;   // stands for a price of zero
constexpr float kUnit = 1 << 15;      // a weight of 1: a guide's unit is two scaled ticks

struct Weights {
    float bound, excess, threshold, bend, share, idle, crowding, price;
};

struct Guide {
    Problem problem;
    const float* depth_weights;    // (beams, depths, 8): see Weights
    const float* machine_weights;  // (beams, 7, row): see the accessors; zero in the padding
    float mean_time;
    int depths;

    DEVICE int row() const { return blocks_for(problem.machines()) * kLanes; }
    DEVICE Guide of(i64 beam) const {
        Guide own = *this;
        own.depth_weights += beam * depths * 8, own.machine_weights += beam * 7 * row();
        return own;
    }
    DEVICE Weights at(int depth) const {
        return reinterpret_cast<const Weights*>(depth_weights)[depth];
    }
    DEVICE Floats shares(int side, int k) const {
        return Floats::load(machine_weights + side * row() + k);
    }
    DEVICE Floats idles(int side, int k) const { return shares(2 + side, k); }
    DEVICE Floats wanted_gaps(int side, int k) const { return shares(4 + side, k); }
    DEVICE Floats bends(int k) const { return shares(6, k); }  // of the threshold

    // Completes the outlook. Returns what all the node's children have in common.
    DEVICE u32 weigh(const Weights& weights, const Bounds& bounds, Node node, int side, bool opens,
                     Outlook outlook) const {
        const int bound = bounds.look_out(node, side, outlook), far = 1 - side;
        auto overs = [&](int k) {
            const Floats threshold = bends(k) * weights.bend + weights.threshold;
            return higher(Floats::from(bounds.of_machines(node, k)) - threshold, 0.f);
        };
        Floats squares, terms;
        for (int k = 0; k < row(); k += kLanes) squares = squares + overs(k) * overs(k);
        const float excess = square_root(squares.sum() + 1), steepness = weights.excess / excess;

        for (int k = 0; k < row(); k += kLanes) {
            // The share is taken as linear around a child of mean times. A first job is far from
            // that.
            const Floats idle = Floats::load(node.idle(side) + k);
            const Floats inverse = 1.f / (Floats::load(node.front(side) + k) + mean_time);
            const Floats weight = shares(side, k) * (opens ? 0 : weights.share);
            const Floats share = weight * idle * inverse, credit = share * inverse;
            const Floats linear = idles(side, k) * weights.idle;
            const Floats cost = weight * inverse - credit + linear + overs(k) * steepness;
            outlook.store(Outlook::kIdleCosts, k, whole(cost * kUnit));
            outlook.store(Outlook::kWorkCredits, k, whole(credit * kUnit));

            const Floats far_front = Floats::load(node.front(far) + k) + 1.f;
            const Floats far_weight =
                shares(far, k) * weights.share / far_front + idles(far, k) * weights.idle;
            const Floats lack =
                higher(wanted_gaps(far, k) - Floats::from(gaps_at(node, far, k)), 0.f);
            terms = terms + (share + credit * mean_time + linear * idle)
                + (far_weight * Floats::load(node.idle(far) + k) + lack * lack * weights.crowding);
        }
        sync_lanes();
        const float ticks = terms.sum() + excess * weights.excess
            + float(bound - bounds.upper_bound) * weights.bound
            + float(node.price()) * weights.price;
        const float units = ticks * (bounds.scale.factor() / 2);
        return int(units < -1e9f ? -1e9f : units < 1e9f ? units : 1e9f) + (1 << 30);
    }

    static DEVICE Ints whole(Floats value) {
        return Ints::from(lower(higher(value, 0.f), float(kTop)));
    }
};

// Prices the children of one layer's nodes, 32 jobs at a time.
struct Pricer {
    Broadcasts<1> wanted_gaps;                        // at the side that grows, scaled
    u16 bound_weight, crowding_weight, price_weight;  // out of 2^16; crowding's out of 2^13

    DEVICE Pricer(const Weights& weights, Scale scale, Broadcasts<1> wanted_gaps)
        : wanted_gaps(wanted_gaps),
          bound_weight(whole(weights.bound * kUnit)),
          crowding_weight(whole(weights.crowding * (kUnit * 8192) / scale.factor())),
          price_weight(whole(weights.price * kUnit * scale.factor())) {}

    // Writes what each child of `blocks` blocks adds to its parent's part. Returns the least in
    // each lane.
    template <Shop shop, int side, int blocks>
    DEVICE Shorts price(Node node, Outlook outlook, const Slots& slots, int first,
                        u16* guides) const {
        constexpr int direction = side ? -1 : 1;
        constexpr bool kCreditsApart = kLanesInRegisters<u16> <= 16;  // as with AVX2
        const int machines = slots.problem.machines(), block_size = slots.block_size();
        const Fraction* const times = slots.times(first);
        auto time_of = [&](int block, int k) {
            return Fractions::load(times + block * block_size + k * kLanes);
        };
        // The lead is how long after a machine's front the child's job leaves it. Capped sums
        // are slower, so those that seldom overflow may wrap: that only ever lowers a bound.
        Fractions lead[blocks], rise[blocks];
        Products<true> cost[blocks];
        Products<false> credit[blocks], crowding[blocks];
        UNROLL_CELLS
        for (int i = 0, k = side ? machines - 1 : 0; i < machines; ++i, k += direction) {
            const auto seen = outlook.column(k);
            const Fractions gap = seen[Outlook::kGaps];
            const Fractions next_gap = kBlockingOffset<shop> && i + 1 < machines
                ? outlook.load(Outlook::kGaps, k + direction)
                : Fractions();
            const Fractions headroom = seen[Outlook::kHeadroom];
            const Fractions idle_cost = seen[Outlook::kIdleCosts];
            const Fractions wanted = wanted_gaps.load(0, k);
            UNROLL
            for (int b = 0; b < blocks; ++b) {
                const Fractions time = time_of(b, k).in_registers();
                const Fractions idle = monus(lead[b], gap), queued = monus(gap, lead[b]);
                lead[b] = wrapped_sum(idle, time);
                // A blocked job waits on its machine, which loses that time too.
                const Fractions wait = kBlockingOffset<shop> ? monus(next_gap, lead[b]) : queued;
                const Fractions lack = monus(wanted, loose_sum(time, wait));
                rise[b] = higher(rise[b], monus(idle, headroom));
                cost[b].add(kBlockingOffset<shop> ? capped_sum(idle, wait) : idle, idle_cost);
                crowding[b].add(lack, lack);
                if (!kCreditsApart) credit[b].add(time, seen[Outlook::kWorkCredits]);
            }
        }
        UNROLL_LITTLE
        for (int k = 0; kCreditsApart && k < machines; ++k) {
            const Fractions work_credit = outlook.load(Outlook::kWorkCredits, k);
            UNROLL
            for (int b = 0; b < blocks; ++b) credit[b].add(time_of(b, k), work_credit);
        }
        Shorts least = kDead;
        UNROLL
        for (int b = 0; b < blocks; ++b) {
            const Shorts risen = as_wholes(rise[b]);
            const Shorts price = as_wholes(Fractions::load(slots.prices(first + b, side)));
            Shorts sum = capped_sum(cost[b].wholes(), kCreditRoom);
            sum = capped_sum(sum, high_product(risen, bound_weight));
            sum = capped_sum(
                sum, lower(high_product(crowding[b].wholes(), crowding_weight), kTop / 8) << 3);
            sum = capped_sum(sum, high_product(price, price_weight));
            sum = if_less(outlook.slack(), risen, kDead,
                          lower(monus(sum, credit[b].wholes()), kDead - 1));
            sum = higher(sum, Shorts::from_bits(node.taken()[first + b]));
            sum.store(guides + (first + b) * kLanes);
            least = lower(least, sum);
        }
        return least;
    }

private:
    static DEVICE u16 whole(float value) { return value < kTop ? int(value) : kTop; }
};
