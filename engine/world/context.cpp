#include "engine/api/task.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/world/world.hpp"

namespace sparsepic {
namespace {

[[noreturn]] void refuse_undeclared(const Task& task, const Component& component, const char* verb) {
  throw RunError(
      fmt::format("the system '{}' {} '{}', which it did not declare", task.name(), verb, component.name));
}

void require_declared(const Task& task, const Component& component, int part, bool changing) {
  for (const Use& use : task.access.uses)
    if (use.covers(component, part) && (!changing || use.changes())) return;
  refuse_undeclared(task, component, changing ? "changes" : "reads");
}

}  // namespace

const Mesh& Context::mesh() const { return world_.mesh; }

Clock Context::clock() const {
  Clock clock = world_.clock;
  clock.row = clock.step;
  if (task_.sees_next_step && clock.stage == Stage::step) ++clock.step;
  return clock;
}

std::vector<SpeciesInfo> Context::species() const { return {world_.species.begin(), world_.species.end()}; }
int Context::workers() const { return tbb::this_task_arena::max_concurrency(); }
std::size_t Context::blocks() const { return world_.blocks().size(); }
bool Context::changes(const Component& component, int part) const { return world_.changes(component, part); }

Output& Context::output() const {
  static Output nowhere;
  return world_.output != nullptr ? *world_.output : nowhere;
}

std::span<const double> Context::read(const SpeciesInfo& species, const Column& column, int axis) const {
  require_declared(task_, column, axis, false);
  if (axis < 0 || axis >= column.axes) refuse_undeclared(task_, column, "reads");
  const Buffer<double>& values = world_.species.at(species.index).column(column, axis);
  return {values.data(), values ? species.count : 0};
}

std::span<const std::uint64_t> Context::ids(const SpeciesInfo& species) const {
  const std::vector<Use>& uses = task_.access.uses;
  if (std::none_of(uses.begin(), uses.end(), [](const Use& use) { return use.component.slot >= 0; }))
    require_declared(task_, components::order, 0, false);
  return {world_.species.at(species.index).id.data(), species.count};
}

std::vector<Species>& Context::species_to_reorder() const {
  require_declared(task_, components::order, 0, true);
  return world_.species;
}

std::span<std::byte> Context::bytes(const Component& component, int part, bool changing) const {
  require_declared(task_, component, part, changing);
  return world_.bytes(component, part);
}

void Chunk::refuse(const Column& column, const char* verb) const { refuse_undeclared(*task_, column, verb); }

}  // namespace sparsepic
