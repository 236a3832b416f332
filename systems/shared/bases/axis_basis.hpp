#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "systems/shared/splines/images.hpp"

namespace sparsepic {

// An L2-orthonormal basis of the splines on one unit axis, in which the second derivative is sparse.
//
// A level's splines combine into real waves, one for each frequency. Two of them, which the next coarser
// level cannot tell apart, span a wave of that level and one wavelet, so a plane rotation separates the two.
// The wave takes the lower index. So the first functions are the waves of the coarsest level, and each finer
// level adds its wavelets after them.
class AxisBasis {
 public:
  struct Coupling {
    std::size_t index;
    double stiffness;
  };

  AxisBasis(const MeshShape& mesh, const Boundaries& boundary, int axis, int coarsest);
  // From the coarsest level that a grid has.
  AxisBasis(const Mesh& mesh, const Boundaries& boundary, int axis);

  std::size_t size() const { return level_of_.size(); }
  std::size_t size(int level) const { return levels_[level].own.size(); }
  // The coarsest level in use that has function i.
  int level_of(std::size_t i) const { return level_of_[i]; }

  // From loads on a WaveTransform's waves of a level to loads on the basis, along lines whose entries are
  // `stride` apart.
  void transform(int level, std::size_t stride, std::span<double> values, bool transpose) const;

  // Along such lines, takes a density to the sum of splines that a deposit on the level makes of it.
  void smooth(int level, std::size_t stride, std::span<double> values) const;
  // The trace of that map, and of its product with another level's.
  double smoothing_trace(int level) const;
  double smoothing_trace(int level, int other) const;

  // The integrals of function i's slope times its own (first) and each coarser function's, where not zero.
  std::vector<Coupling> couplings(std::size_t i) const;

 private:
  static constexpr std::size_t unpaired = SIZE_MAX;
  struct Level {
    std::vector<double> own, mirrored;  // a wave from the transform's k and, if periodic, -k
    std::vector<double> mass;           // what smoothing leaves of a wave
    std::vector<double> eigenvalue;     // a wave's stiffness
    std::vector<std::size_t> partner;   // the wave that it is rotated with
    std::vector<double> cosine, sine;   // the coarser wave k in this level's k and its partner
  };

  void add_level(int level, const AxisImages& images, int degree);
  void split_waves(int level, std::size_t stride, double* line) const;
  void join_waves(int level, std::size_t stride, double* line) const;
  static void rotate(const Level& table, double sign, std::size_t stride, double* line);

  bool periodic_;
  int coarsest_;
  std::vector<Level> levels_;
  std::vector<std::uint8_t> level_of_;
};

}  // namespace sparsepic
