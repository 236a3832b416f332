#include "engine/run/population.hpp"

#include <algorithm>
#include <cmath>

#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/world/rebalance.hpp"

namespace sparsepic {

bool Population::revise(World& world, const Plan& plan) {
  for (auto& [name, bytes] : world.ledger.records) bytes.clear();
  if (!world.is_open && world.tallies.empty()) return false;
  memory_shortfall_ = check_growth(world, plan);
  bool alarm = memory_shortfall_.has_value();
  census_.take(world, alarm);
  if (alarm && !memory_shortfall_) memory_shortfall_ = "needs more memory than another rank has";
  return world.is_open && ranks::count() > 1 && balance_ranks(world);
}

// Looks whenever the rows have grown by a few per cent.
std::optional<std::string> Population::check_growth(const World& world, const Plan& plan) {
  std::size_t rows = 0;
  double further_bytes = 0;
  for (const Species& species : world.species) rows += species.count;
  if (!world.is_open || rows <= rows_checked_ + rows_checked_ / 32 + 4096) return std::nullopt;
  rows_checked_ = rows;
  for (const Species& species : world.species) {
    // Longer tables, a sort's spare columns, and room for the births of a few more such steps.
    const auto columns = std::ranges::count_if(
        species.columns, [](const Buffer<double>& column) { return static_cast<bool>(column); });
    const auto born = static_cast<double>(world.ledger.changes[species.index].born);
    further_bytes +=
        8 * static_cast<double>(columns + 5) * (0.5 * static_cast<double>(species.count) + 4 * born);
  }
  for (const auto& pending : plan.pending_bytes) further_bytes += pending(1.25 * static_cast<double>(rows));
  return shortfall_of_growth(further_bytes);
}

bool Population::balance_ranks(World& world) {
  bool moved = false;
  std::vector<double> loads(ranks::count());
  for (Species& species : world.species) {
    const std::vector<std::uint64_t> counts = census_.counts(species.index);
    moved |= rebalance(species, counts);
    std::ranges::transform(loads, counts, loads.begin(), std::plus());
  }
  const double share = static_cast<double>(world.particles()) / ranks::count();
  for (const double load : loads)
    if (share >= 100) largest_imbalance_ = std::max(largest_imbalance_, std::abs(load / share - 1));
  if (moved) world.divide_into_blocks();
  return moved;
}

}  // namespace sparsepic
