#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/spline_tables/node_sum.hpp"
#include "systems/shared/spline_tables/refinement.hpp"

namespace sparsepic {

// Takes any quantity that particles carry to the nodes of every grid, as the hierarchical deposit takes the
// charge. One set of tables serves each quantity in turn.
class NodalLoads {
 public:
  explicit NodalLoads(Setup& setup);

  // The columns are aligned and padded as a chunk's are. `loads` has the grids one after the other.
  void deposit(const ReadAxes& position, const double* amount, std::size_t count, std::span<double> loads);

 private:
  struct LayerLoads {
    NodeLayout layout;
    Buffer<double> values{};
    std::optional<NodeSum> sum{};      // for a leaf
    std::optional<Refinement> edge{};  // for any other layer
  };

  void fill_leaf(int leaf, const ReadAxes& position, const double* amount, std::size_t rows, double quantum);
  void hand_on(int layer, std::span<double> loads);

  const Mesh& mesh_;
  int workers_;
  std::vector<LayerLoads> layers_;
};

}  // namespace sparsepic
