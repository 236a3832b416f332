#include "systems/sampling/density_map.hpp"

#include <algorithm>

namespace sparsepic {

DensityMap::DensityMap(const std::vector<SurveyCell>& survey, double tolerance)
    : nodes_(1), contrast_(survey[0].high / survey[0].mass) {
  add(survey, survey[0], 0, tolerance);
}

void DensityMap::add(const std::vector<SurveyCell>& survey, const SurveyCell& cell, std::size_t node,
                     double tolerance) {
  const double spread = cell.high - cell.low;
  const double rejected = cell.high * cell.volume() - cell.mass;
  if (cell.child == 0 || cell.mass == 0 || rejected <= tolerance * (cell.mass + survey[0].mass / 4096)) {
    nodes_[node].child = node;
    nodes_[node].leaf = leaves_.size();
    // The margin is for a peak between the samples.
    leaves_.push_back({cell.lower, {cell.width(0), cell.width(1), cell.width(2)}, cell.high + spread / 4});
    return;
  }
  const double split = survey[cell.child].mass / cell.mass;
  const std::size_t child = nodes_.size();
  nodes_[node].split = split;
  nodes_[node].stretch = {1 / std::max(split, 0x1p-60), 1 / std::max(1 - split, 0x1p-60)};
  nodes_[node].child = child;
  nodes_[node].axis = cell.axis;
  nodes_.resize(child + 2);
  add(survey, survey[cell.child], child, tolerance);
  add(survey, survey[cell.child + 1], child + 1, tolerance);
}

// A batch goes down together, so that its cache misses overlap.
void DensityMap::descend(std::span<Uniforms::Draw> draws, std::span<std::uint32_t> nodes) const {
  constexpr double below_one = 1 - 0x1p-53;
  std::fill(nodes.begin(), nodes.end(), 0);
  for (std::uint32_t moved = 1; moved != 0;) {
    moved = 0;
    for (std::size_t i = 0; i < draws.size(); ++i) {
      const Node& node = nodes_[nodes[i]];
      double& u = draws[i].position[node.axis];
      const auto upper = static_cast<std::uint32_t>(u >= node.split);
      u = std::min((u - node.split * upper) * node.stretch[upper], below_one);
      moved |= nodes[i] ^ node.child;
      nodes[i] = node.child + upper;
    }
  }
}

void DensityMap::place(std::span<Uniforms::Draw> draws, std::uint64_t first, const Uniforms& uniforms,
                       Profile& density) const {
  constexpr std::uint64_t attempts_per_cell = 64, max_attempts = 1'000'000;
  std::array<std::uint32_t, batch_size> nodes;
  descend(draws, {nodes.data(), draws.size()});

  for (std::size_t i = 0; i < draws.size(); ++i) {
    Uniforms::Draw& draw = draws[i];
    for (std::uint64_t attempt = 0;; ++attempt) {
      const Leaf& leaf = leaves_[nodes_[nodes[i]].leaf];
      for (int axis = 0; axis < 3; ++axis)
        draw.position[axis] = leaf.lower[axis] + draw.position[axis] * leaf.width[axis];
      if (draw.acceptance * leaf.ceiling < density(draw.position)) break;
      if (attempt == max_attempts) density.refuse("is too spiky to draw particles from");
      const auto [x, y, z, acceptance] = uniforms.retry(first + i, attempt);
      draw.position = {x, y, z};
      draw.acceptance = acceptance;
      // A cell that holds only a sliver of the density got too much mass; try another.
      if ((attempt + 1) % attempts_per_cell == 0) descend({&draw, 1}, {&nodes[i], 1});
    }
  }
}

}  // namespace sparsepic
