// What this rank's births add to the means in one step.
#pragma once

#include <memory>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/average/carriers.hpp"
#include "systems/average/nodal_loads.hpp"

namespace sparsepic {

std::size_t digest_bytes(const Mesh& mesh, int part);

namespace components {

// The nodal loads of those born, by event_part.
inline constexpr Array<double> birth_sample{"birth sample", Table::run,
                                            [](const Mesh& mesh, int) { return 8 * MeanLayout(mesh).nodes; }};
// The same births in a form that outlasts a change of grids: a fixed number of them, which carry the weight
// of all. Each rank fills its own places. It exists for long spans, and only if the grids can change.
inline constexpr Array<double> birth_digest{"birth digest", Table::run, digest_bytes};

}  // namespace components

// Takes births to the nodes. They come as rows of three coordinates and a weight.
class BirthLoads {
 public:
  static constexpr std::size_t row_length = 4;

  BirthLoads(int dimension, std::shared_ptr<NodalLoads> loads)
      : dimension_(dimension), loads_(std::move(loads)) {}
  void deposit(std::span<const double> rows, std::span<double> loads);

 private:
  int dimension_;
  std::shared_ptr<NodalLoads> loads_;
  Carriers carriers_;
};

// It does nothing unless some task creates particles.
void install_birth_sample(Setup& setup, const Averaging& averaging, std::shared_ptr<BirthLoads> loads);

}  // namespace sparsepic
