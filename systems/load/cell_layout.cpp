#include "systems/load/cell_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

constexpr std::uint64_t sites_per_block = 1 << 12;
constexpr std::int64_t most_sites = std::int64_t{1} << 35;

// Returns their product.
double read_counts(const Value& list, int dimension, std::array<std::uint64_t, 3>& counts) {
  double product = 1;
  int axis = 0;
  for (const Value& count : list.list(dimension, dimension))
    product *= static_cast<double>(counts[axis++] = count.integer(1, most_sites));
  return product;
}

}  // namespace

CellLayout::CellLayout(const Options& table, const Scene& scene, const SpeciesSpec& spec)
    : dimension_(scene.mesh.dimension), uniforms_(scene.seed, spec.name, false) {
  read(table, scene.mesh);
  if (table.is_faulty()) return;
  try {
    survey(spec.density, scene.mesh);
  } catch (const InputError& error) {
    table.reject(error.what());
    return;
  }
  if (particles_ == 0) table.reject("has no site where the density is above zero; give it more sites");
}

void CellLayout::read(const Options& table, const MeshShape& mesh) {
  for (int axis = 0; axis < dimension_; ++axis)
    cells_[axis] = mesh.along(axis, mesh.finest_levels()[axis]).cells();
  auto cells = static_cast<double>(cells_[0] * cells_[1] * cells_[2]);
  if (const std::optional<Value> given = table.find("cells")) cells = read_counts(*given, dimension_, cells_);
  const std::optional<Value> lattice = table.find("lattice"), random = table.find("random");
  if (lattice.has_value() == random.has_value())
    table.reject("needs exactly one of 'lattice' and 'random', as { random = 16 }");
  is_random_ = random.has_value();
  const double per_cell = random    ? static_cast<double>(random->integer(1, most_sites))
                          : lattice ? read_counts(*lattice, dimension_, lattice_)
                                    : 1;
  if (cells * per_cell > most_sites)
    return table.reject(fmt::format("gives {:.3g} sites, which is too many", cells * per_cell));
  per_cell_ = static_cast<std::uint64_t>(per_cell);
  sites_ = static_cast<std::uint64_t>(cells * per_cell);
}

void CellLayout::survey(const Expression& density, const MeshShape& mesh) {
  if (density.is_constant()) {
    particles_ = sites_;
    lowest_ = highest_ = density.value();
    sum_ = highest_ * static_cast<double>(sites_);
    return;
  }
  struct Block {
    std::uint64_t particles = 0;
    double sum = 0, lowest = std::numeric_limits<double>::max(), highest = 0;
  };
  std::vector<Block> blocks((sites_ + sites_per_block - 1) / sites_per_block);
  parallel_ranges(blocks.size(), 30 * sites_per_block, [&](std::size_t first, std::size_t last) {
    Profile profile(density, mesh, false);
    for (std::uint64_t site = first * sites_per_block; site < std::min(last * sites_per_block, sites_);
         ++site)
      if (const double value = profile(place(site)); value > 0) {
        Block& block = blocks[site / sites_per_block];
        block = {block.particles + 1, block.sum + value, std::min(block.lowest, value),
                 std::max(block.highest, value)};
      }
  });
  lowest_ = blocks[0].lowest;
  highest_ = 0;
  for (const Block& block : blocks) {
    first_particles_.push_back(particles_);
    particles_ += block.particles;
    sum_ += block.sum;
    lowest_ = std::min(lowest_, block.lowest);
    highest_ = std::max(highest_, block.highest);
  }
}

UnitPoint CellLayout::place(std::uint64_t site) const {
  const std::array<double, 4> drawn = is_random_ ? uniforms_.retry(site, 0) : std::array<double, 4>{};
  std::uint64_t cell = site / per_cell_, point = site % per_cell_;
  UnitPoint at{};
  for (int axis = dimension_ - 1; axis >= 0; --axis) {
    const double within = is_random_ ? drawn[axis]
                                     : (static_cast<double>(point % lattice_[axis]) + 0.5) /
                                           static_cast<double>(lattice_[axis]);
    at[axis] = (static_cast<double>(cell % cells_[axis]) + within) / static_cast<double>(cells_[axis]);
    cell /= cells_[axis];
    point /= lattice_[axis];
  }
  return at;
}

void CellLayout::visit(std::uint64_t first, std::uint64_t last, Profile& density, const Take& take) const {
  std::uint64_t site = first, particle = first;
  if (!first_particles_.empty()) {
    const auto block = std::ranges::upper_bound(first_particles_, first) - 1;
    site = (block - first_particles_.begin()) * sites_per_block;
    particle = *block;
  }
  for (; particle < last; ++site) {
    const UnitPoint at = place(site);
    const double value = density(at);
    if (value > 0 && particle++ >= first) take(particle - 1, at, value / sum_);
  }
}

}  // namespace sparsepic
