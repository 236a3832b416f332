// The part of a simulation that looks after particles which come and go.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/run/simulation.hpp"
#include "engine/world/rebalance.hpp"

namespace sparsepic {

LastingArrays Simulation::lasting_arrays() {
  LastingArrays arrays;
  if (subcycling_) subcycling_->list_arrays(arrays);
  for (const auto& [name, tally, description] : plan_.tallies)
    arrays[fmt::format("tally {} of {}", name, scene_.species[tally.species].name)] = {
        std::span(world_.tallies).subspan(tally.first, tally.size)};
  for (const NamedState& state : plan_.states)
    arrays["state " + state.name] = {world_.doubles({state.name}, 0), state.lifetime};
  // Only in these runs do rows move after the deposit.
  for (int g = 0; (world_.is_open || subcycling_) && g < world_.mesh.grid_count(); ++g)
    arrays["charge " + world_.mesh.label(world_.mesh.grids[g].levels)] = {
        world_.doubles(components::charge, g), Lifetime::deposit};
  return arrays;
}

// The deposit runs even if the charge was kept, to find the tiles that hold this rank's particles.
void Simulation::rebuild_fields(const StoredArrays& kept) {
  Selection rest = dependencies_->without_advancing();
  Selection deposit =
      dependencies_->needed_for([](const Task& task) { return task.access.changes(components::charge); });
  for (std::size_t task = 0; task < rest.size(); ++task) {
    deposit[task] = deposit[task] && rest[task];
    rest[task] = rest[task] && !deposit[task];
  }
  // What the tasks write now, they have written before.
  Output* const output = std::exchange(world_.output, nullptr);
  put_back(kept, lasting_arrays());
  if (subcycling_) subcycling_->settle_all();
  run_once(Stage::fields, deposit);
  put_back(kept, lasting_arrays());
  run_once(Stage::fields, rest);
  world_.output = output;
}

// Looks whenever the rows have grown by a few per cent.
std::optional<std::string> Simulation::check_growth() {
  std::size_t rows = 0;
  double further_bytes = 0;
  for (const Species& species : world_.species) rows += species.count;
  if (!world_.is_open || rows <= rows_checked_ + rows_checked_ / 32 + 4096) return std::nullopt;
  rows_checked_ = rows;
  for (const Species& species : world_.species) {
    // Longer tables, a sort's spare columns, and room for the births of a few more such steps.
    const auto columns = std::ranges::count_if(
        species.columns, [](const Buffer<double>& column) { return static_cast<bool>(column); });
    const auto born = static_cast<double>(world_.ledger.changes[species.index].born);
    further_bytes +=
        8 * static_cast<double>(columns + 5) * (0.5 * static_cast<double>(species.count) + 4 * born);
  }
  for (const auto& pending : plan_.pending_bytes) further_bytes += pending(1.25 * static_cast<double>(rows));
  return shortfall_of_growth(further_bytes);
}

void Simulation::balance_ranks() {
  bool moved = false;
  std::vector<double> loads(ranks::count());
  for (Species& species : world_.species) {
    const std::vector<std::uint64_t> counts = census_.counts(species.index);
    moved |= rebalance(species, counts);
    std::ranges::transform(loads, counts, loads.begin(), std::plus());
  }
  const double share = static_cast<double>(particles()) / ranks::count();
  for (const double load : loads)
    if (share >= 100) largest_imbalance_ = std::max(largest_imbalance_, std::abs(load / share - 1));
  if (!moved) return;
  world_.divide_into_blocks();
  rebuild_fields(copies_of(lasting_arrays(), Lifetime::deposit));
}

}  // namespace sparsepic
