#include "engine/task.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include "engine/errors.hpp"
#include "engine/world.hpp"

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
const Clock& Context::clock() const { return world_.clock; }
const std::vector<Species>& Context::species() const { return world_.species; }
int Context::workers() const { return tbb::this_task_arena::max_concurrency(); }
std::size_t Context::blocks() const { return world_.blocks().size(); }
bool Context::changes(const Component& component, int part) const { return world_.changes(component, part); }

OutputFolder& Context::output() const {
  if (world_.output == nullptr)
    throw RunError(fmt::format("the system '{}' writes files, but this command has no folder", task_.name()));
  return *world_.output;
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
