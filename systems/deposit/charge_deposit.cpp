#include "systems/deposit/charge_deposit.hpp"

#include <algorithm>
#include <utility>

namespace sparsepic {

bool ChargeBounds::update(const Context& context) {
  all = settled = {};
  std::uint64_t settlings = 0;
  for (const SpeciesInfo& species : context.species()) {
    Heaviest& heaviest =
        species.index < heaviest_.size() ? heaviest_[species.index] : heaviest_.emplace_back();
    const std::array<std::uint64_t, 3> state{species.count, species.next_id,
                                             species.reorderings + species.settlings};
    if (species.has_weights && std::exchange(heaviest.table_state, state) != state) {
      const std::span<const double> weights = context.read(species, components::weight);
      const std::size_t rows = std::min(species.settled_count, weights.size());
      heaviest.of_settled_rows = largest_magnitude(weights.first(rows));
      heaviest.of_all_rows = std::max(heaviest.of_settled_rows, largest_magnitude(weights.subspan(rows)));
    }
    const double unit = std::abs(species.charge * species.weight_scale);
    all.total += std::abs(species.charge) * (species.total_weight + species.born_weight);
    all.largest = std::max(all.largest, unit * heaviest.of_all_rows);
    settled.total += std::abs(species.charge) * species.settled_weight;
    if (species.settled_count > 0)
      settled.largest = std::max(settled.largest, unit * heaviest.of_settled_rows);
    settlings += species.settlings;
  }
  return std::exchange(settlings_, settlings) != settlings;
}

ChargeBound ChargeBounds::with_newborn(const Context& context) const {
  ChargeBound bound{0, all.largest};
  for (const SpeciesInfo& species : context.species()) {
    bound.total += std::abs(species.charge) * (species.total_weight + species.born_weight);
    bound.largest = std::max(bound.largest, std::abs(species.charge) * species.heaviest_born);
  }
  return bound;
}

}  // namespace sparsepic
