#include "engine/world/census.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

// A species' numbers in the message are each rank's count, each rank's births, and then these.
enum Summed { removed_weight, surplus_weight, ranks_with_weights, summed_count };
std::size_t species_numbers() { return 2 * ranks::count() + summed_count; }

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
    double* const summed = numbers + 2 * rank_count;
    summed[removed_weight] = change.removed_weight;
    summed[surplus_weight] = change.surplus_weight;
    summed[ranks_with_weights] = species.has_weights ? 1 : 0;
  }
  double* const sums = shared ? message_.data() + first_tally : world.tallies.data();
  const auto enter = [sums](std::vector<TallyEntry>& entries) {
    for (const auto& [place, amount] : entries) sums[place] += amount;
    entries.clear();
  };
  enter(ledger.entries);
  for (Ledger::Requests& requests : ledger.by_task) enter(requests.entries);
  ledger.entered.clear();

  ranks::sum(message_);
  alarm = message_[0] > 0;
  for (std::size_t place = 0; shared && place < world.tallies.size(); ++place)
    world.tallies[place] += sums[place];
  if (!world.is_open) return;
  for (Species& species : world.species) {
    const double* const counts = &message_[1 + species.index * species_numbers()];
    const double *const births = counts + rank_count, *const summed = births + rank_count;
    if (summed[ranks_with_weights] > 0) give_weights(species);
    double born = std::accumulate(births, births + rank_count, 0.0);
    if (species.has_weights)
      born = born * (species.birth_weight / species.weight_scale) +
             summed[surplus_weight] / species.weight_scale;
    world.tallies[world.created[species.index].first] += born;
    species.next_id +=
        rank_count * static_cast<std::uint64_t>(*std::max_element(births, births + rank_count));
    species.total_count = static_cast<std::uint64_t>(std::accumulate(counts, counts + rank_count, 0.0));
    species.total_weight = species.has_weights && species.total_count > 0
                               ? species.total_weight + (born - summed[removed_weight]) * species.weight_scale
                               : static_cast<double>(species.total_count) * species.weight_scale;
    species.born_weight = species.heaviest_born = 0;
  }
}

std::vector<std::uint64_t> Census::counts(std::size_t species) const {
  const double* const first = &message_[1 + species * species_numbers()];
  return {first, first + ranks::count()};
}

}  // namespace sparsepic
