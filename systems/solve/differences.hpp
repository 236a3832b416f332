#pragma once

#include <span>
#include <vector>

#include "systems/shared/splines/images.hpp"

namespace sparsepic {

// E from a grid's potential by centred differences, with the images where a neighbour lies past the last
// node.
class CentredDifferences {
 public:
  CentredDifferences(const Mesh& mesh, const Grid& grid);

  void operator()(std::span<const double> potential, std::span<double> field) const;

 private:
  struct Neighbour {
    std::ptrdiff_t distance;  // in memory
    double sign;
  };
  struct Axis {
    double factor;
    std::vector<std::array<Neighbour, 2>> neighbours;  // below and above each node
  };

  Extent extent_;
  std::vector<Axis> axes_;
};

}  // namespace sparsepic
