#pragma once

#include <cstddef>
#include <functional>

namespace sparsepic {

// Calls body(first, last) on ranges that cover 0..count. `cost` is roughly the nanoseconds of one item:
// work too small to repay a task stays on this thread.
void parallel_ranges(std::size_t count, double cost,
                     const std::function<void(std::size_t, std::size_t)>& body);

template <class Body>
void parallel_each(std::size_t count, double cost, const Body& body) {
  parallel_ranges(count, cost, [&](std::size_t first, std::size_t last) {
    for (std::size_t item = first; item < last; ++item) body(item);
  });
}

// For items that each deserve a task.
constexpr double large_cost = 1e9;

// In an arena of one thread: a running total of the seconds that unlimited cores would have saved in these
// loops, where each loop would take only as long as its slowest range.
double seconds_parallelisable();

}  // namespace sparsepic
