#pragma once

#include <span>

#include "systems/sampling/density_survey.hpp"
#include "systems/sampling/uniforms.hpp"

namespace sparsepic {

// Turns evenly spread points into points that follow a density.
//
// Going down the survey's tree, each halving stretches a coordinate by the halves' masses, which keeps a
// quiet sequence even. Rejection against the expression itself then gives the shape inside the last cell,
// so no particle lies where the density is zero.
class DensityMap {
 public:
  // The tree stops where about `tolerance` of the points would be rejected.
  DensityMap(const std::vector<SurveyCell>& survey, double tolerance);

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
  void descend(std::span<Uniforms::Draw> draws, std::span<std::uint32_t> nodes) const;

  std::vector<Node> nodes_;
  std::vector<Leaf> leaves_;
  double contrast_;
};

}  // namespace sparsepic
