#include "engine/api/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>

#include <algorithm>

#include "engine/platform/stopwatch.hpp"

namespace sparsepic {
namespace {

using RangeBody = std::function<void(std::size_t, std::size_t)>;

thread_local double parallelisable = 0;

void run_ranges_in_turn(std::size_t count, std::size_t grain, const RangeBody& body) {
  double total = 0, slowest = 0;
  Stopwatch stopwatch;
  for (std::size_t first = 0; first < count; first += grain) {
    const double before = parallelisable;
    body(first, std::min(first + grain, count));
    const double serial = stopwatch.lap() - (parallelisable - before);
    total += serial;
    slowest = std::max(slowest, serial);
  }
  parallelisable += total - slowest;
}

}  // namespace

double seconds_parallelisable() { return parallelisable; }

void parallel_ranges(std::size_t count, double cost, const RangeBody& body) {
  constexpr double task_cost = 20'000;
  const auto grain = static_cast<std::size_t>(task_cost / cost) + 1;
  if (count <= grain) return body(0, count);
  if (tbb::this_task_arena::max_concurrency() == 1) return run_ranges_in_turn(count, grain, body);
  // A waiting thread must not pick up another node of the graph, or that would count as this one's time.
  tbb::this_task_arena::isolate([&] {
    using Items = tbb::blocked_range<std::size_t>;
    // Or a failure elsewhere would cancel this loop, which would then return half done and without an error.
    tbb::task_group_context uncancellable(tbb::task_group_context::isolated);
    tbb::parallel_for(
        Items(0, count, grain), [&](const Items& range) { body(range.begin(), range.end()); },
        tbb::simple_partitioner(), uncancellable);
  });
}

}  // namespace sparsepic
