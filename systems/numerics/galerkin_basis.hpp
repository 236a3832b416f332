#pragma once

#include <span>
#include <vector>

#include "components/mesh.hpp"
#include "systems/numerics/fftw_plan.hpp"

namespace sparsepic {

// An L2-orthonormal basis of hsg's space on the unit domain, in which the Laplacian is sparse.
//
// On one axis, a level's splines combine into real waves, one for each frequency k. The waves k and k + N/2
// span the next coarser level's wave k and one wavelet, so a plane rotation separates the two. Index i below
// 2^min_level is a wave of that level; any other is the wavelet k = i - N/2 of the level with N/2 <= i < N.
// A basis function of the space is a product of one from each axis, and a grid's entries index them alike.
class GalerkinBasis {
 public:
  using Index = std::array<std::size_t, 3>;
  struct Coupling {
    std::size_t index;
    double stiffness;
  };

  explicit GalerkinBasis(const Mesh& mesh);

  // From a load on the grid's splines to the load on the basis functions that the grid contains.
  void from_nodal_load(int grid, std::span<double> values) const;
  // The transpose: from coefficients of basis functions to those of the grid's splines.
  void to_nodal_values(int grid, std::span<double> values) const;

  Index index_of(int grid, std::size_t entry) const;
  // Grids overlap; the first that contains a basis function owns it.
  int owner(const Index& index) const;

  // The integrals of function i's slope times its own (first) and each coarser function's, where not zero.
  std::vector<Coupling> couplings(std::size_t i) const;

 private:
  struct Level {
    std::vector<double> own, mirrored;  // a wave from the Hartley coefficients k and -k
    std::vector<double> eigenvalue;     // a wave's stiffness
    std::vector<double> cosine, sine;   // the coarser wave k in this level's k and k + N/2
  };

  void transform_axis(const Grid& grid, int axis, std::span<double> values, bool transpose) const;

  const Mesh& mesh_;
  std::vector<Level> levels_;
  std::vector<FftwPlan> plans_;
  std::vector<int> owners_;  // by the levels of the three axes
};

}  // namespace sparsepic
