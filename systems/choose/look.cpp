#include "systems/choose/look.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/mesh/level_set.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

double cost_beside_coupling(const MeshShape& mesh, std::uint64_t particles) {
  constexpr double per_particle = 3, per_grid = 2000;
  const double per_node = mesh.method == Method::hsg ? 100 : 20;
  double cost = per_particle * static_cast<double>(particles);
  for (const Grid& grid : component_grids(mesh))
    cost += per_grid + per_node * static_cast<double>(grid.nodes());
  return cost;
}

}  // namespace

double step_cost(const MeshShape& mesh, std::uint64_t particles) {
  return cover_cost(mesh, cheapest_cover(mesh, particles), particles) + cost_beside_coupling(mesh, particles);
}

// A level whose cells have only a few particles each is noise, unless they fill little of the domain. The
// search then reaches the survey's edge.
Look::Look(const Context& context, int least_bits) : context_(context), mesh_(context.mesh()) {
  constexpr std::uint64_t particles_per_cell = 32;
  std::uint64_t most = 0;
  for (const SpeciesInfo& species : context.species()) {
    particles_ += species.total_count;
    species_ += species.total_count > 0 ? 1 : 0;
    most = std::max(most, species.total_count);
  }
  const int present = std::max(largest_grid_bits(mesh_), least_bits);
  int bits = std::max(present + 1, static_cast<int>(std::bit_width(most / particles_per_cell)));
  while (bits >= present && !plan_survey(bits)) --bits;
}

bool Look::plan_survey(int bits) {
  if (bits > max_layer_bits) return false;
  const Cover levels = Survey::plan(mesh_, bits, particles_ / std::max<std::size_t>(species_, 1));
  const double bytes = Survey::bytes(levels, particles_ / ranks::count(), species_);
  if (ranks::sum(shortfall_of_growth(bytes) ? 1 : 0) > 0) return false;
  bits_ = bits;
  planned_ = levels;
  cost_ = Survey::cost(mesh_, levels, particles_, species_);
  return true;
}

std::int64_t Look::steps_for_share(double share) const {
  constexpr double fewest = 16;
  return std::llround(std::max(cost_ / share / step_cost(mesh_, particles_), fewest));
}

Search* Look::search(const GridList& least) {
  search_.reset();
  if (planned_.empty()) return nullptr;
  Coefficients coefficients = survey_.emplace(mesh_, planned_).take(context_);
  if (coefficients.species == 0 || !std::isnormal(coefficients.noise)) return nullptr;
  return &search_.emplace(*survey_, std::move(coefficients), least, list_grids(mesh_));
}

Search* Look::search_wider(const GridList& least) {
  const bool is_cramped = ranks::sum(ranks::is_first() && search_->is_cramped() ? 1 : 0) > 0;
  return is_cramped && plan_survey(bits_ + 2) ? search(least) : nullptr;
}

}  // namespace sparsepic
