// The part of a body's surface that the plasma can reach, as small flat pieces to draw births from.
//
// A shape is only a condition on points. So the domain is halved, keeping the cells that bounds cannot place
// on one side of the surface, and one line crosses each of those along each axis. A crossing stands for the
// cell's section divided by the normal's component along the line. The axes share every piece by the fourth
// powers of those components, so that lines that graze the surface count for almost nothing.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/api/random.hpp"
#include "engine/api/scene.hpp"
#include "systems/shared/surfaces/solids.hpp"

namespace sparsepic {

// Where a particle is born, in finest cells, and the normal into the plasma if that is on a surface.
struct Birthplace {
  std::array<double, 3> position{}, normal{};
};

// It depends on the scene's shapes alone, and not on its seed. For one thread.
class BodySurface {
 public:
  BodySurface(const Scene& scene, int surface);

  // Weighs the pieces by a flux, and returns its integral over them.
  double weigh(const std::function<double(const Place&)>& flux);
  // In proportion to those weights, and always outside every body.
  Birthplace draw(Random& random);

 private:
  struct Piece {
    Place place, normal;
    double area;
    int axis;      // of the line that found it
    Place corner;  // of its cell, whose section it stands for
  };

  std::vector<Region> doubtful_cells(const Expression& inside);
  bool is_on_seam(const Region& cell, int axis, bool high) const;
  void cross(const Region& cell, int axis);
  void add_piece(const Region& cell, int axis, const Place& place, const Place& normal);
  std::optional<Birthplace> above(const Place& place, const Place& normal, double height);

  const MeshShape& mesh_;
  int surface_;
  Solids solids_;
  Region domain_{};
  Place cell_size_{1, 1, 1};
  double fine_width_ = 0;  // the narrowest of a finest cell of the mesh
  std::vector<Piece> pieces_;
  std::vector<double> running_;  // the sum of the weights, up to each piece
};

}  // namespace sparsepic
