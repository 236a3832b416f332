#include "systems/deposit/spline_form/charge_sums.hpp"

#include <algorithm>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"

namespace sparsepic {

ChargeSums::ChargeSums(Setup& setup, const std::vector<NodeLayout>& layouts)
    : dimension_(setup.mesh.dimension), heaviest_(setup.scene.species.size()) {
  for (const NodeLayout& layout : layouts) {
    Level& level = levels_.emplace_back(Level{NodeSum(setup, layout)});
    setup.reserve(level.sum.memory());
    if ((setup.scene.features & with_subcycling) == 0) continue;
    setup.reserve(level.settled_sum.emplace(setup, layout).memory() + 8 * static_cast<double>(layout.size()));
  }
}

// It follows from the rows alone, so that a resumed run rounds in the same way.
void ChargeSums::find_heaviest(const Context& context) {
  largest_charge_ = largest_settled_charge_ = 0;
  for (const SpeciesInfo& species : context.species()) {
    Heaviest& heaviest = heaviest_[species.index];
    const std::array<std::uint64_t, 3> state{species.count, species.next_id,
                                             species.reorderings + species.settlings};
    if (!species.has_weights) {
      heaviest.of_settled_rows = heaviest.of_all_rows = 1;
    } else if (std::exchange(heaviest.table_state, state) != state) {
      const std::span<const double> weights = context.read(species, components::weight);
      const std::size_t settled = std::min(species.settled_count, weights.size());
      heaviest.of_settled_rows = largest_magnitude(weights.first(settled));
      heaviest.of_all_rows = std::max(heaviest.of_settled_rows, largest_magnitude(weights.subspan(settled)));
    }
    const double charge = std::abs(species.charge * species.weight_scale);
    largest_charge_ = std::max(largest_charge_, charge * heaviest.of_all_rows);
    if (species.settled_count > 0)
      largest_settled_charge_ = std::max(largest_settled_charge_, charge * heaviest.of_settled_rows);
  }
}

void ChargeSums::begin(const Context& context) {
  find_heaviest(context);
  has_taken_ = false;
  const double quantum = NodeSum::quantum_of(unsigned_charge(context, false), largest_charge_);
  for (Level& level : levels_) level.sum.open(quantum);
  if (!levels_.front().settled_sum) return;

  std::uint64_t settlings = 0;
  for (const SpeciesInfo& species : context.species()) settlings += species.settlings;
  sums_settled_rows_ = std::exchange(settlings_, settlings) != settlings;
  if (!sums_settled_rows_) return;
  for (Level& level : levels_) {
    level.settled_sum->open(NodeSum::quantum_of(unsigned_charge(context, true), largest_settled_charge_));
    if (!level.settled_charge) level.settled_charge = Buffer<double>(level.sum.layout().size());
  }
}

void ChargeSums::process(const Chunk& chunk) {
  const ReadAxes position = read_axes(chunk, components::position, dimension_);
  const double* const weight = weighs_alike(chunk) ? nullptr : chunk.read(components::weight).data();
  std::span<const double* const> upcoming = upcoming_for_deposit(chunk);
  for (Level& level : levels_)
    (chunk.is_settled ? *level.settled_sum : level.sum)
        .add(chunk.worker, position, weight, chunk.species->charge * chunk.species->weight_scale,
             padded_rows(chunk.count), std::exchange(upcoming, {}));
}

// If the newborn might overflow the sums, they get sums of their own.
void ChargeSums::admit_newborn(const Context& context) {
  double largest = largest_charge_;
  for (const SpeciesInfo& species : context.species())
    if (species.born_weight > 0) largest = std::max(largest, std::abs(species.charge) * species.birth_weight);
  const double quantum = NodeSum::quantum_of(unsigned_charge(context, false), largest);
  if (quantum <= levels_.front().sum.quantum()) return;
  for (std::size_t k = 0; k < levels_.size(); ++k) {
    levels_[k].sum.take(table(context, k), has_taken_);
    levels_[k].sum.open(quantum);
  }
  has_taken_ = true;
}

void ChargeSums::end(const Context& context) {
  parallel_each(levels_.size(), static_cast<double>(layout(0).size()), [&](std::size_t k) {
    Level& level = levels_[k];
    double* const charge = table(context, k);
    level.sum.take(charge, has_taken_);
    if (sums_settled_rows_) level.settled_sum->take(level.settled_charge.data(), false);
    const double* const settled = level.settled_charge.data();
    parallel_each(level.settled_charge.size(), 1, [=](std::size_t i) { charge[i] += settled[i]; });
  });
}

}  // namespace sparsepic
