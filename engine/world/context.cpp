#include "engine/api/task.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/api/rates.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/world/births.hpp"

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

void Context::create(const Newborn& particle, std::int64_t span) const {
  if (task_.particle_work)
    throw RunError(fmt::format(
        "the system '{}' works on particles, so it must create them through its chunks", task_.name()));
  const BirthRecord flown = after_flight(world_, task_, particle, span);
  Ledger::Requests& requests = world_.ledger.by_task[task_.index];
  requests.offered.resize(world_.species.size());
  // The turn starts from the id, which moves on with the births, so that even rare ones go to every rank.
  const std::uint64_t turn =
      requests.offered[particle.species]++ + world_.species[particle.species].next_id / ranks::count();
  if (static_cast<int>(turn % ranks::count()) == ranks::index()) list_birth(world_, flown, requests.births);
}

void Context::create_with_push(const Newborn& particle) const {
  const std::int64_t every = world_.species.at(particle.species).every;
  if (!is_pushed_in(world_.clock.step, every))
    throw RunError(fmt::format("the system '{}' calls create_with_push in a step that does not push '{}'",
                               task_.name(), world_.species[particle.species].name));
  create(particle, every);
}

std::span<const BirthRecord> Context::births() const {
  require_declared(task_, components::position, 0, false);
  return world_.ledger.entered;
}

double Context::total(const Tally& tally, std::size_t index) const {
  return world_.tallies.at(tally.first + index) * world_.species[tally.species].weight_scale;
}

void Context::add_to(const Tally& tally, double number) const {
  if (world_.clock.stage == Stage::step)
    world_.ledger.by_task.at(task_.index)
        .entries.push_back({tally.first, number / world_.species.at(tally.species).weight_scale});
}

void Context::sum_over_ranks(std::span<double> values) const {
  if (!task_.access.collective)
    throw RunError(
        fmt::format("the system '{}' sums over the ranks without declaring communicates()", task_.name()));
  ranks::sum(values);
}

void Context::warn(const std::string& message) const {
  const std::scoped_lock lock(world_.warnings_mutex);
  world_.warnings.push_back(message);
}

void Chunk::tally(const Tally& tally, std::size_t row, double value, std::size_t index) const {
  if (tally.species != species->index || index >= tally.size || row >= count)
    throw RunError(
        fmt::format("the system '{}' counts a particle of '{}' in another species' tally, or out of range",
                    task_->name(), species->name));
  if (clock->stage == Stage::step)
    events_->entries.push_back({tally.first + index, value * columns_[components::weight.slot][row]});
}

void Chunk::remove(std::size_t row, const Tally& tally) const {
  if (!task_->access.removing)
    throw RunError(fmt::format("the system '{}' removes a particle without declaring removes_particles()",
                               task_->name()));
  std::vector<std::size_t>& doomed = events_->doomed_rows;
  const auto place = std::ranges::lower_bound(doomed, row);
  if (place != doomed.end() && *place == row) return;
  this->tally(tally, row);
  doomed.insert(place, row);
}

void Chunk::create(const Newborn& particle) const {
  list_birth(*world_, after_flight(*world_, *task_, particle, event_span), events_->births);
}

void Chunk::append_bytes(const Component& list, std::span<const std::byte> record) const {
  require_declared(*task_, list, 0, true);
  if (clock->stage != Stage::step) return;
  std::vector<std::byte>& bytes = events_->records[list.name];
  bytes.insert(bytes.end(), record.begin(), record.end());
}

void Chunk::refuse(const Column& column, const char* verb) const { refuse_undeclared(*task_, column, verb); }

}  // namespace sparsepic
