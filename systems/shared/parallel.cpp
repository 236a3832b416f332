#include "systems/shared/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>

namespace sparsepic {

void parallel_ranges(std::size_t count, double cost,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  constexpr double task_cost = 30'000;
  const auto grain = static_cast<std::size_t>(task_cost / cost) + 1;
  if (count <= grain) return body(0, count);
  // A waiting thread must not pick up another node of the graph, or that would count as this one's time.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(
        tbb::blocked_range<std::size_t>(0, count, grain),
        [&](const tbb::blocked_range<std::size_t>& range) { body(range.begin(), range.end()); });
  });
}

}  // namespace sparsepic
