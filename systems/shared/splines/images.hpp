// Walls by the method of images. A node on or past a wall is no unknown: it mirrors a free node inside, with
// the opposite sign in a conductor and the same sign in a plane of symmetry.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "systems/shared/splines/extent.hpp"

namespace sparsepic {

struct Image {
  std::size_t free_node;
  double sign;  // 0 on a conductor
};

// One axis of a grid. On a periodic one, every node is free.
struct AxisImages {
  AxisImages(const Grid& grid, const Boundaries& boundary, int axis);

  Boundary low, high;
  std::int64_t cells;
  bool centred;  // the nodes sit at the cells' centres, so none is on a wall
  std::size_t first_free = 0, free_count;

  bool is_periodic() const { return low == Boundary::periodic; }
  // Of any of the grid's nodes, or of one that lies further out.
  Image of(std::int64_t node) const;
  // How much of a free node's cell is inside the walls.
  double share(std::size_t free_node) const;

 private:
  MeshAxis axis_;
  std::int64_t ghosts_;  // nodes below the low wall
};

// Between all the nodes of a grid and the free ones.
class Folding {
 public:
  Folding(const Grid& grid, const Boundaries& boundary);

  const std::array<AxisImages, 3> axes;
  const Extent all, free;

  // Adds each node's load to the free node that it mirrors.
  void fold(const double* load, double* free_load) const;
  // The transpose: gives each node the value of the free node that it mirrors.
  void unfold(const double* free_values, double* values) const;
  double share(const Extent& free_node) const {
    return shares_[0][free_node[0]] * shares_[1][free_node[1]] * shares_[2][free_node[2]];
  }

 private:
  Image image(const Extent& node) const;

  std::array<std::vector<Image>, 3> images_;
  std::array<std::vector<double>, 3> shares_;
};

// The same walls, with images of the same sign in each.
Boundaries as_symmetry_planes(Boundaries boundary);

}  // namespace sparsepic
