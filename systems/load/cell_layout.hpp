#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "systems/shared/sampling/profile.hpp"
#include "systems/shared/sampling/uniforms.hpp"

namespace sparsepic {

// The same number of sites in every cell of a regular grid. A site has a particle unless the density is zero
// there, and the particle's weight follows the density.
class CellLayout {
 public:
  // Reads a species' `layout`, and surveys the density at its sites.
  CellLayout(const Options& table, const Scene& scene, const SpeciesSpec& spec);

  std::uint64_t particles() const { return particles_; }
  // Of the species' density expression, over all the sites.
  double mean() const { return sum_ / static_cast<double>(sites_); }
  double contrast() const { return particles_ > 0 ? highest_ / mean() : 0; }
  bool has_equal_weights() const { return lowest_ >= highest_; }

  // Calls take(particle, place, share of the species' weight) for these particles. For one thread.
  using Take = std::function<void(std::uint64_t, const UnitPoint&, double)>;
  void visit(std::uint64_t first, std::uint64_t last, Profile& density, const Take& take) const;

 private:
  void read(const Options& table, const MeshShape& mesh);
  void survey(const Expression& density, const MeshShape& mesh);
  UnitPoint place(std::uint64_t site) const;

  int dimension_;
  Uniforms uniforms_;
  std::array<std::uint64_t, 3> cells_{1, 1, 1}, lattice_{1, 1, 1};
  bool is_random_ = false;
  std::uint64_t per_cell_ = 1, sites_ = 1, particles_ = 0;
  double sum_ = 0, lowest_ = 1, highest_ = 1;   // of the densities above zero
  std::vector<std::uint64_t> first_particles_;  // of each block of sites; empty if every site has one
};

}  // namespace sparsepic
