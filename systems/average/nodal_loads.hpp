#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/moments/kernel.hpp"
#include "systems/moments/moments.hpp"

namespace sparsepic {

// Takes any quantity that particles carry to the nodes of every grid, as the hierarchical deposit takes the
// charge. One set of boxes serves each quantity in turn.
class NodalLoads {
 public:
  explicit NodalLoads(Setup& setup);

  // The columns are aligned and padded as a chunk's are. `loads` has the grids one after the other.
  void deposit(const ReadAxes& position, const double* amount, std::size_t count, std::span<double> loads);

 private:
  struct Boxes {
    Buffer<double> values;
    Buffer<std::uint8_t> occupied;
    std::optional<TileSum> sum;  // for a leaf
    std::optional<Merge> merge;  // for any other layer
  };

  void fill_leaf(int leaf, const ReadAxes& position, const double* amount, std::size_t rows, double bound);
  void hand_on(int layer, std::span<double> loads);

  const Mesh& mesh_;
  int workers_;
  P2mKernel kernel_;
  std::vector<Boxes> layers_;
};

}  // namespace sparsepic
