#pragma once

#include <vector>

#include "engine/api/task.hpp"
#include "engine/mesh/cover.hpp"
#include "systems/shared/bases/axis_basis.hpp"
#include "systems/shared/bases/wave_transform.hpp"

namespace sparsepic {

// Each species' charge density, in a basis of splines that is orthonormal and ordered by level. So the
// coefficients on any coarser grid are a corner of a grid's table. Images have the same sign in every wall,
// as in the densities that are written out.
struct Coefficients {
  std::size_t species = 0;                   // that have any charge
  std::vector<std::vector<double>> by_grid;  // their tables, one after the other
  double noise = 0;                          // the variance of a coefficient, summed over them
};

// A few fine grids, between them finer than every level that is in question.
class Survey {
 public:
  Survey(const MeshShape& shape, const Cover& levels);

  // Grids that refine every level of at most 2^bits cells.
  static Cover plan(const MeshShape& shape, int bits, std::uint64_t particles);
  // Models of the nanoseconds and the bytes that a survey and its search take.
  static double cost(const MeshShape& shape, const Cover& levels, std::uint64_t particles,
                     std::size_t species);
  static double bytes(const Cover& levels, std::uint64_t particles, std::size_t species);

  const MeshShape shape;
  const Cover levels;
  const std::vector<AxisBasis> axes;

  // The task must read the positions and weights. Every rank takes part.
  Coefficients take(const Context& context) const;

 private:
  Buffer<double> deposit(const Context& context, const SpeciesInfo& species, const Grid& grid) const;
};

}  // namespace sparsepic
