#pragma once

#include <span>

#include "systems/shared/sampling/bounded_density.hpp"
#include "systems/shared/sampling/density_survey.hpp"
#include "systems/shared/sampling/uniforms.hpp"

namespace sparsepic {

// Turns evenly spread points into points that follow a density.
//
// Going down the survey's tree, each halving stretches a coordinate by the halves' masses, which keeps a
// quiet sequence even. Rejection against the expression itself then gives the shape inside the last cell,
// so no particle lies where the density is zero.
//
// Where the survey has missed a feature, the tree is that of the density's envelope. Its cells are weighed by
// their upper bounds, and a rejected point starts again from the root, which is exact for any shape.
class DensityMap {
 public:
  // The tree stops where about `tolerance` of the points would be rejected. Throws an InputError if the
  // density is negative or not finite somewhere, or zero everywhere.
  DensityMap(const Expression& density, const MeshShape& mesh, std::uint64_t particles, double tolerance);

  // Why the points may not follow the density, with its key; empty if they do.
  const std::string& warning() const { return warning_; }

  // The largest density over the mean.
  double contrast() const { return contrast_; }

  // Replaces each draw's position; the draws belong to the particles from `first` on.
  void place(std::span<Uniforms::Draw> draws, std::uint64_t first, const Uniforms& uniforms,
             Profile& density) const;

  static constexpr std::size_t batch_size = 64;

 private:
  // Both halves of a leaf lead back to it, with nothing changed, so descending needs no branch.
  struct Node {
    double split = 2;
    std::array<double, 2> stretch{1, 1};
    std::uint32_t child = 0;
    std::uint32_t axis : 2 = 0;
    std::uint32_t leaf : 30 = 0;
  };
  struct Leaf {
    UnitPoint lower, width;
    double ceiling;  // a bound on the density
  };

  void add(const std::vector<SurveyCell>& survey, const SurveyCell& cell, std::size_t node, double tolerance);
  void follow(const Envelope& envelope);
  void divide(std::size_t node, int axis, double split, std::size_t child);
  void descend(std::span<Uniforms::Draw> draws, std::span<std::uint32_t> nodes) const;

  std::vector<Node> nodes_;
  std::vector<Leaf> leaves_;
  double contrast_ = 0;
  std::uint64_t attempts_per_cell_ = 64;
  std::string warning_;
};

}  // namespace sparsepic
