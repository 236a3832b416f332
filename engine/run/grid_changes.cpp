// The part of a simulation that changes its grids. A change is a resume in memory: the particles and what
// lasts beside them stay, and all else is made anew.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/run/simulation.hpp"
#include "engine/scene/choose_systems.hpp"

namespace sparsepic {
namespace {

// Unlike processors could round a close decision differently.
void take_first_ranks(GridChoice& choice) {
  if (ranks::count() == 1) return;
  const auto from_first = [](auto value) {
    return static_cast<decltype(value)>(ranks::sum(ranks::is_first() ? static_cast<double>(value) : 0.0));
  };
  choice.wait = from_first(choice.wait);
  choice.advice.resize(from_first(choice.advice.size()));
  choice.sets.resize(from_first(choice.sets.size()));
  for (GridList& set : choice.sets) {
    set.resize(from_first(set.size()));
    for (Levels& grid : set)
      for (int& level : grid) level = from_first(level);
  }
}

GridList joined_with_least(GridList grids, const MeshShape& least, const std::string& system) {
  for (const Levels& grid : grids)
    if (!refines(least.finest_levels(), grid) || !refines(grid, {}) || level_sum(grid) > max_layer_bits)
      throw RunError(
          fmt::format("the system '{}' chooses the grid ({}), but a grid lies between level 0 and "
                      "mesh.level, and has at most 2^{} cells",
                      system, fmt::join(grid, ","), max_layer_bits));
  std::ranges::copy(list_grids(least), std::back_inserter(grids));
  return list_grids(with_grids(least, std::move(grids)));
}

}  // namespace

// A slow species' mean field starts again after a change, so a look waits until it does that anyway, unless
// the next step holds the grids.
bool Simulation::is_look_due() const {
  const std::int64_t step = world_.clock.step;
  if (!plan_.grid_chooser || step < grid_record_.next_look) return false;
  if (!has_auto_grids() || step == 0) return true;
  return !plan_.holds_grids(step, scene_.steps) &&
         (!subcycling_ || subcycling_->starts_longest_sum() || plan_.holds_grids(step + 1, scene_.steps));
}

bool Simulation::is_at_fork() const {
  constexpr std::int64_t endless = std::numeric_limits<std::int64_t>::max();
  const std::int64_t step = world_.clock.step;
  const auto depends_on_end = [&](std::int64_t at) {
    return plan_.holds_grids(at, scene_.steps) != plan_.holds_grids(at, endless);
  };
  return has_auto_grids() && !grid_record_.fork && step > 0 && step >= grid_record_.next_look &&
         (depends_on_end(step) || depends_on_end(step + 1));
}

GridChoice Simulation::look() {
  constexpr std::int64_t longest_wait = std::int64_t{1} << 52;
  GridChoice choice = plan_.grid_chooser->choose(Context(world_, plan_.grid_chooser->task));
  choice.wait = std::clamp<std::int64_t>(choice.wait, 1, longest_wait);
  take_first_ranks(choice);
  grid_record_.next_look = world_.clock.step + choice.wait;
  return choice;
}

std::optional<std::string> Simulation::seek_advice() {
  if (has_auto_grids() || !grid_record_.advice.empty() || !is_look_due()) return std::nullopt;
  const Stopwatch stopwatch;
  grid_record_.advice = look().advice;
  choosing_seconds_ += stopwatch.seconds();
  return grid_record_.advice.empty() ? std::nullopt : std::optional(grid_record_.advice);
}

void Simulation::revise_grids() {
  if (is_at_fork()) grid_record_.fork = {world_.clock.step, scene_.steps};
  if (!has_auto_grids() || !is_look_due()) return;
  const Stopwatch stopwatch;
  const std::vector<GridList> sets = look().sets;
  for (const GridList& set : sets) {
    GridRecord::Use use{
        world_.clock.step, joined_with_least(set, scene_.mesh, plan_.grid_chooser->task.system), {}};
    if (use.grids == grid_record_.uses.back().grids) break;
    use.leaves = cheapest_cover(with_grids(scene_.mesh, use.grids), particles() / ranks::count());
    if (fits_in_memory(use)) {
      change_grids(std::move(use));
      break;
    }
    if (&set == &sets.front())
      world_.warnings.push_back(
          fmt::format("at step {}, the best grids did not fit in memory, so the run has coarser ones",
                      world_.clock.step));
  }
  choosing_seconds_ += stopwatch.seconds();
}

Mesh Simulation::mesh_of(const GridRecord::Use& use) const {
  return {with_grids(scene_.mesh, use.grids), use.leaves};
}

// Both plans are made in the same way, so that only what follows from the grids differs.
bool Simulation::fits_in_memory(const GridRecord::Use& use) {
  const auto bytes_with = [&](const GridRecord::Use& grids) {
    World world(mesh_of(grids));
    Findings repeated;
    const Plan plan =
        choose_systems(registry_, root_.table("systems"), scene_, world.mesh, isa_, repeated, true);
    world.provide_for(plan);
    return plan.reserved_bytes + static_cast<double>(world.array_bytes());
  };
  // Arrays that have not been touched yet are not in the process's present size.
  constexpr double margin = 1.25;
  const double further = margin * (bytes_with(use) - bytes_with(grid_record_.uses.back()));
  return ranks::sum(further > 0 && shortfall_of_growth(further) ? 1 : 0) == 0;
}

void Simulation::replan(const GridRecord::Use& use) {
  subcycling_.reset();
  step_graph_.reset();
  dependencies_.reset();
  world_.change_mesh(mesh_of(use));
  plan_ = {};
  Findings repeated;
  plan_ = choose_systems(registry_, root_.table("systems"), scene_, world_.mesh, isa_, repeated, true);
  if (!repeated.errors.empty())
    throw RunError(fmt::format("on the grids {}: {}", grids_toml(use.grids, scene_.mesh.dimension),
                               fmt::join(repeated.errors, "\n")));
  adopt_plan();
}

void Simulation::change_grids(GridRecord::Use use) {
  const StoredArrays kept = copies_of(lasting_arrays(), Lifetime::run);
  const bool has_started = step_graph_ != nullptr;
  if (has_started) {
    earlier_seconds_ = step_seconds();
    earlier_chain_seconds_ = longest_chain_seconds();
  }
  std::vector<GridRecord::Use>& uses = grid_record_.uses;
  if (uses.back().first_step == use.first_step) uses.pop_back();
  replan(uses.emplace_back(std::move(use)));
  world_.allocate();
  if (has_started) prepare_steps();
  rebuild_fields(kept);
}

}  // namespace sparsepic
