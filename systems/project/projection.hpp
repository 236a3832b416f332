// The L2 projection of a fine grid's charge onto the sum of the spline spaces of a level set.
//
// The projections onto single grids commute, so the combination technique adds them up to this one exactly.
// The loads go down the tree of layers to those grids, become each grid's best density, and come back up as
// the coefficients of one density on the fine grid, whose loads are the result.
//
// Every space holds the polynomials of the mesh's degree between walls, and the constants on a periodic axis.
// So the total charge is kept, and between walls its first moments too.
#pragma once

#include <span>
#include <vector>

#include "components/buffer.hpp"
#include "engine/api/isa.hpp"
#include "systems/project/overlaps.hpp"
#include "systems/shared/spline_tables/refinement.hpp"

namespace sparsepic {

// The grids of a mesh's charge_levels, under one leaf layer: its own grid.
Mesh charge_carrier(const Mesh& mesh);

class Projection {
 public:
  Projection(const Mesh& mesh, Isa isa);

  void operator()(std::span<double> charge);

  static double bytes(const Mesh& carrier);

 private:
  void set_leaf(std::span<const double> charge);
  void fit_density(int grid);

  Grid fine_;
  Mesh carrier_;
  std::vector<NodeLayout> layouts_;     // by layer; the first is the leaf
  std::vector<Buffer<double>> tables_;  // likewise
  std::vector<Refinement> edges_;       // by layer, from the second
  std::vector<Overlaps> leaf_overlaps_;
  std::vector<std::vector<Overlaps>> grid_overlaps_;
  std::vector<Buffer<double>> grid_values_;
};

}  // namespace sparsepic
