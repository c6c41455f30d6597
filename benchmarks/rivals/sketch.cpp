// The tuned search on one thread: beams seed a population, children are annealed, and
// survivors must keep their distance from each other.
// Usage: sketch INSTANCE SECONDS [BEAM_SHARE POPULATION GENERATIONS HOT COLD].
// Prints annealing moves per second, then the makespan.
#include "beam.h"
#include "sweep.h"

struct Member { Order order; int span; };
using Population = std::vector<Member>;

// How far the jobs stand from their places in the other order, in sum.
static double distance(const Order& a, const Order& b) {
    std::vector<int> place(a.size());
    for (size_t i = 0; i < a.size(); ++i) place[a[i]] = i;
    double sum = 0;
    for (int i = 0; i < int(b.size()); ++i) sum += abs(place[b[i]] - i);
    return sum;
}

// Keeps both ends of `child`, and puts the jobs between them in the order they have in `mate`.
static Order cross(Order child, const Order& mate, Random& random) {
    int first = random.below(child.size()), last = random.below(child.size());
    if (first > last) std::swap(first, last);
    std::vector<bool> inside(child.size());
    for (int i = first; i <= last; ++i) inside[child[i]] = true;
    for (int job : mate)
        if (inside[job]) child[first++] = job;
    return child;
}

// Takes the best member further than `radius` from all those taken; failing that, the furthest.
static Population survivors(const Population& pool, size_t size, double radius) {
    Population taken;
    std::vector<double> nearest(pool.size(), INFINITY);
    auto rank = [&](int i) { return nearest[i] > radius ? pool[i].span - 1e9 : -nearest[i]; };
    while (taken.size() < size) {
        int pick = 0;
        for (size_t i = 1; i < pool.size(); ++i)
            if (rank(i) < rank(pick)) pick = i;
        taken.push_back(pool[pick]);
        for (size_t i = 0; i < pool.size(); ++i)
            nearest[i] = std::min(nearest[i], distance(pool[i].order, pool[pick].order));
    }
    return taken;
}

static Order random_insertion(const Instance& in, Random& random) {
    Order jobs(in.n), order;
    std::iota(jobs.begin(), jobs.end(), 0);
    for (int i = in.n; i > 1; --i) std::swap(jobs[i - 1], jobs[random.below(i)]);
    Inserter inserter(in);
    for (int job : jobs) inserter.insert(order, job);
    return order;
}

int main(int argc, char** argv) {
    auto option = [&](int i, double fallback) { return argc > i ? atof(argv[i]) : fallback; };
    const Instance in = read_instance(argv[1]);
    const double deadline = now() + atof(argv[2]), hot = option(6, 3.5), cold = option(7, 1.5);
    const int size = option(4, 16), generations = option(5, 40);
    Random random{1};
    auto member = [&](const Order& order) { return Member{order, makespan(in, order)}; };

    Population population;
    for (const Order& order : race(in, option(3, 0.4) * (deadline - now())))
        population.push_back(member(order));
    while (int(population.size()) < size) population.push_back(member(random_insertion(in, random)));
    population = survivors(population, size, 0);
    double spread = 0;
    for (const Member& other : population) spread += distance(population[0].order, other.order) / size;

    auto tournament = [&]() -> const Order& {
        const Member &a = population[random.below(size)], &b = population[random.below(size)];
        return (a.span < b.span ? a : b).order;
    };
    static Chain chain(in);
    const double start = now(), slice = (deadline - start) / (size * generations);
    for (int generation = 0; generation < generations && now() < deadline; ++generation) {
        const double progress = (generation + 1.0) / generations;
        chain.set_temperature(hot * std::pow(cold / hot, progress), random);
        Population pool;
        for (int i = 0; i < size; ++i) {
            Order child = population[i].order;
            if (generation > 0 && random.unit() < 0.9) child = cross(child, tournament(), random);
            pool.push_back(member(chain.anneal(child, start + slice * (generation * size + i + 1), random)));
        }
        pool.insert(pool.end(), population.begin(), population.end());
        population = survivors(pool, size, 0.5 * spread * (1 - progress));
    }
    printf("%.3g moves/s\n%d\n", chain.moves / (now() - start), population[0].span);
}
