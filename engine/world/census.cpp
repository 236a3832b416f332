#include "engine/world/census.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

// In the message: each rank's count, each rank's births, and the weight removed.
std::size_t species_numbers() { return 2 * ranks::count() + 1; }

}  // namespace

void Census::take(World& world, bool& alarm) {
  Ledger& ledger = world.ledger;
  const std::size_t rank_count = ranks::count(), first_tally = 1 + world.species.size() * species_numbers();
  const bool shared = rank_count > 1;
  message_.assign(first_tally + (shared ? world.tallies.size() : 0), 0);
  message_[0] = alarm ? 1 : 0;
  for (const Species& species : world.species) {
    double* const numbers = &message_[1 + species.index * species_numbers()];
    const Ledger::Change change = std::exchange(ledger.changes[species.index], {});
    numbers[ranks::index()] = static_cast<double>(species.count);
    numbers[rank_count + ranks::index()] = static_cast<double>(change.born);
    numbers[2 * rank_count] = change.removed_weight;
  }
  double* const sums = shared ? message_.data() + first_tally : world.tallies.data();
  for (const auto& [place, amount] : ledger.entries) sums[place] += amount;
  ledger.entries.clear();

  ranks::sum(message_);
  alarm = message_[0] > 0;
  for (std::size_t place = 0; shared && place < world.tallies.size(); ++place)
    world.tallies[place] += sums[place];
  if (!world.is_open) return;
  for (Species& species : world.species) {
    const double *const counts = &message_[1 + species.index * species_numbers()], *const births =
                                                                                       counts + rank_count;
    const double born = std::accumulate(births, births + rank_count, 0.0) *
                        (species.has_weights ? species.birth_weight / species.weight_scale : 1);
    world.tallies[world.created[species.index].first] += born;
    species.next_id +=
        rank_count * static_cast<std::uint64_t>(*std::max_element(births, births + rank_count));
    species.total_count = static_cast<std::uint64_t>(std::accumulate(counts, counts + rank_count, 0.0));
    species.total_weight = species.has_weights && species.total_count > 0
                               ? species.total_weight + (born - counts[2 * rank_count]) * species.weight_scale
                               : static_cast<double>(species.total_count) * species.weight_scale;
    species.born_weight = 0;
  }
}

std::vector<std::uint64_t> Census::counts(std::size_t species) const {
  const double* const first = &message_[1 + species * species_numbers()];
  return {first, first + ranks::count()};
}

}  // namespace sparsepic
