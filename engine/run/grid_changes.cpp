#include "engine/run/grid_changes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/platform/stopwatch.hpp"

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

GridChanges::GridChanges(const Blueprint& blueprint, World& world)
    : blueprint_(blueprint), scene_(blueprint.scene()), world_(world) {
  record.uses.push_back({0, list_grids(scene_.mesh), scene_.leaves});
}

// A slow species' mean field starts again after a change, so a look waits until it does that anyway, unless
// the next step holds the grids.
bool GridChanges::is_look_due(const Stepper& stepper) const {
  const Plan& plan = stepper.plan;
  const std::int64_t step = world_.clock.step;
  if (!plan.grid_chooser || step < record.next_look) return false;
  if (!are_automatic() || step == 0) return true;
  return !plan.holds_grids(step, scene_.steps) &&
         (!stepper.is_amid_mean_field() || plan.holds_grids(step + 1, scene_.steps));
}

bool GridChanges::is_at_fork(const Plan& plan) const {
  constexpr std::int64_t endless = std::numeric_limits<std::int64_t>::max();
  const std::int64_t step = world_.clock.step;
  const auto depends_on_end = [&](std::int64_t at) {
    return plan.holds_grids(at, scene_.steps) != plan.holds_grids(at, endless);
  };
  return are_automatic() && !record.fork && step > 0 && step >= record.next_look &&
         (depends_on_end(step) || depends_on_end(step + 1));
}

GridChoice GridChanges::look(const Plan& plan) {
  constexpr std::int64_t longest_wait = std::int64_t{1} << 52;
  GridChoice choice = plan.grid_chooser->choose(Context(world_, plan.grid_chooser->task));
  choice.wait = std::clamp<std::int64_t>(choice.wait, 1, longest_wait);
  take_first_ranks(choice);
  record.next_look = world_.clock.step + choice.wait;
  return choice;
}

std::optional<std::string> GridChanges::seek_advice(const Stepper& stepper) {
  if (are_automatic() || !record.advice.empty() || !is_look_due(stepper)) return std::nullopt;
  const Stopwatch stopwatch;
  record.advice = look(stepper.plan).advice;
  seconds += stopwatch.seconds();
  return record.advice.empty() ? std::nullopt : std::optional(record.advice);
}

bool GridChanges::revise(const Stepper& stepper) {
  if (is_at_fork(stepper.plan)) record.fork = {world_.clock.step, scene_.steps};
  if (!are_automatic() || !is_look_due(stepper)) return false;
  const Stopwatch stopwatch;
  const std::optional<GridRecord::Use> use = better_grids(stepper.plan);
  seconds += stopwatch.seconds();
  if (!use) return false;
  if (record.uses.back().first_step == use->first_step) record.uses.pop_back();
  record.uses.push_back(*use);
  return true;
}

std::optional<GridRecord::Use> GridChanges::better_grids(const Plan& plan) {
  const std::vector<GridList> sets = look(plan).sets;
  for (const GridList& set : sets) {
    GridRecord::Use use{
        world_.clock.step, joined_with_least(set, scene_.mesh, plan.grid_chooser->task.system), {}};
    if (use.grids == record.uses.back().grids) break;
    use.leaves = cheapest_cover(with_grids(scene_.mesh, use.grids), world_.particles() / ranks::count());
    if (fits_in_memory(use)) return use;
    if (&set == &sets.front())
      world_.warnings.push_back(
          fmt::format("at step {}, the best grids did not fit in memory, so the run has coarser ones",
                      world_.clock.step));
  }
  return std::nullopt;
}

Mesh GridChanges::mesh_of(const GridRecord::Use& use) const {
  return {with_grids(scene_.mesh, use.grids), use.leaves};
}

// Both plans are made in the same way, so that only what follows from the grids differs.
bool GridChanges::fits_in_memory(const GridRecord::Use& use) const {
  const auto bytes_with = [&](const GridRecord::Use& grids) {
    World world(mesh_of(grids));
    Findings repeated;
    const Plan plan = blueprint_.later_plan(world.mesh, repeated);
    world.provide_for(plan);
    return plan.reserved_bytes + static_cast<double>(world.array_bytes());
  };
  // Arrays that have not been touched yet are not in the process's present size.
  constexpr double margin = 1.25;
  const double further = margin * (bytes_with(use) - bytes_with(record.uses.back()));
  return ranks::sum(further > 0 && shortfall_of_growth(further) ? 1 : 0) == 0;
}

}  // namespace sparsepic
