#include "engine/world/pass_events.hpp"

#include <utility>

#include "engine/world/births.hpp"

namespace sparsepic {
namespace {

template <class T>
void move_to_end(std::vector<T>& from, std::vector<T>& to) {
  to.insert(to.end(), from.begin(), from.end());
  from.clear();
}

}  // namespace

void PassEvents::begin() {
  if (by_block_.size() < world_.blocks().size()) by_block_.resize(world_.blocks().size());
  gaps_.resize(world_.species.size());
}

void PassEvents::enter() {
  Ledger& ledger = world_.ledger;
  for (std::size_t index = 0; index < world_.blocks().size(); ++index) {
    BlockEvents& events = by_block_[index];
    const std::size_t species = world_.blocks()[index].species;
    move_to_end(events.entries, ledger.entries);
    for (const BirthRecord& particle : events.births) list_birth(world_, particle, ledger.births);
    events.births.clear();
    for (auto& [name, bytes] : events.records)
      if (!bytes.empty()) move_to_end(bytes, ledger.records[name]);
    move_to_end(events.gaps, gaps_[species]);
    ledger.changes[species].removed_weight += std::exchange(events.removed_weight, 0);
  }
}

void PassEvents::end() {
  for (Species& species : world_.species) {
    if (gaps_[species.index].empty()) continue;
    close_gaps(species, gaps_[species.index]);
    gaps_[species.index].clear();
    ++species.reorderings;
  }
  if (world_.is_open) world_.divide_into_blocks();
}

}  // namespace sparsepic
