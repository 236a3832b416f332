#include "engine/world/world.hpp"

#include <algorithm>

namespace sparsepic {
namespace {

// Enough blocks to balance many cores, but each long enough to repay the merging of its private sums.
std::size_t block_size(std::size_t particles) {
  const std::size_t least = std::max(std::clamp<std::size_t>(particles / 8, 2048, 16'384),
                                     std::min<std::size_t>(particles / 32, 49'152));
  return std::clamp<std::size_t>(particles / 256, least, 262'144) / chunk_size * chunk_size;
}

}  // namespace

int World::part_count(const Component& component) const {
  if (component.table == Table::layers) return mesh.layer_count();
  if (component.table == Table::grids) return mesh.grid_count();
  return component.axes;
}

void World::change_mesh(Mesh geometry) {
  mesh = std::move(geometry);
  changed_.clear();
  arrays_.clear();
  created.clear();
  ledger.by_task.clear();
}

void World::provide_for(const Task& task) {
  for (const Use& use : task.access.uses) {
    if (!use.changes()) continue;
    const Component& component = use.component;
    const int first = use.part == all_parts ? 0 : use.part;
    const int last = use.part == all_parts ? part_count(component) : use.part + 1;
    for (int part = first; part < last; ++part) {
      changed_.insert({component.name, part});
      if (component.bytes != nullptr) arrays_[{component.name, part}].size = component.bytes(mesh, part);
    }
  }
}

void World::provide_for(const Plan& plan) {
  for (const Task& task : plan.tasks) {
    provide_for(task);
    is_open |= task.admits_births;
  }
  for (const NamedState& state : plan.states) arrays_[{state.name, 0}].size = state.size * sizeof(double);
  tallies.resize(plan.tally_size());
  ledger.by_task.resize(plan.tasks.size());
  for (std::size_t s = 0; is_open && plan.find_tally(s, created_tally) != nullptr; ++s)
    created.push_back(plan.find_tally(s, created_tally)->tally);
}

std::size_t World::array_bytes() const {
  std::size_t total = 0;
  for (const auto& [key, stored] : arrays_) total += stored.size;
  return total;
}

void World::allocate() {
  for (auto& [key, stored] : arrays_) stored.buffer = Buffer<std::byte>(stored.size);
  ledger.changes.resize(species.size());
  divide_into_blocks();
}

void World::divide_into_blocks() {
  blocks_.clear();
  for (std::size_t s = 0; s < species.size(); ++s) {
    const auto divide = [&](std::size_t first, std::size_t end, bool is_settled) {
      for (const std::size_t size = block_size(end - first); first < end; first += size)
        blocks_.push_back({s, first, std::min(size, end - first), is_settled});
    };
    const std::size_t settled = species[s].is_resting ? species[s].settled_count : 0;
    divide(0, settled, true);
    divide(settled, species[s].count, false);
  }
  for (std::size_t s = 0; is_open && s < species.size(); ++s) blocks_.push_back({s, species[s].count, 0});
}

std::span<std::byte> World::bytes(const Component& component, int part) {
  if (component.table == Table::records) {
    const auto list = ledger.records.find(component.name);
    return list == ledger.records.end() ? std::span<std::byte>{} : list->second;
  }
  const auto found = arrays_.find({component.name, part});
  return found == arrays_.end() ? std::span<std::byte>{} : found->second.buffer.span();
}

}  // namespace sparsepic
