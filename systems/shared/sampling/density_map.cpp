#include "systems/shared/sampling/density_map.hpp"

#include <algorithm>

namespace sparsepic {

namespace {

// The margin is for a peak between the samples.
double ceiling_of(const SurveyCell& cell) { return cell.high + (cell.high - cell.low) / 4; }

const SurveyCell& leaf_at(const std::vector<SurveyCell>& survey, const UnitPoint& at) {
  const SurveyCell* cell = survey.data();
  while (cell->child != 0) {
    const SurveyCell& upper = survey[cell->child + 1];
    cell = at[cell->axis] < upper.lower[cell->axis] ? &survey[cell->child] : &upper;
  }
  return *cell;
}

// A survey always clips a few slivers off a hard edge. It fails if it loses more of the density than that, or
// a peak that would hold particles.
bool misses_a_feature(const std::vector<SurveyCell>& survey, BoundedDensity& bounded, double particles) {
  if (!bounded.is_usable()) return false;
  if (survey.empty() || bounded.rules_out(survey[0].mass, 5e-3)) return true;
  double lost = 0, in_unseen_peaks = 0;
  bounded.sample([&](const UnitPoint& at, double density, double share) {
    lost += share * std::max(1 - ceiling_of(leaf_at(survey, at)) / density, 0.0);
    in_unseen_peaks += density > 2 * survey[0].high ? share : 0;
  });
  return lost > 1e-3 || in_unseen_peaks * particles > 0.1;
}

}  // namespace

DensityMap::DensityMap(const Expression& density, const MeshShape& mesh, std::uint64_t particles,
                       double tolerance)
    : nodes_(1) {
  BoundedDensity bounded(density, mesh);
  warning_ = bounded.warning();
  Profile profile(density, mesh, false);
  if (const std::optional<UnitPoint> place = bounded.faulty_place()) profile(*place);
  const std::vector<SurveyCell> survey = survey_density(density, mesh, particles);
  if (!density.is_constant() && misses_a_feature(survey, bounded, static_cast<double>(particles))) {
    contrast_ = bounded.highest_sample() / bounded.mean();
    follow(bounded.envelope());
    return;
  }
  if (survey.empty())
    profile.refuse(
        "is zero wherever it was sampled; check that the shape lies in the domain, and has a width");
  contrast_ = survey[0].high / survey[0].mass;
  add(survey, survey[0], 0, tolerance);
}

void DensityMap::divide(std::size_t node, int axis, double split, std::size_t child) {
  nodes_[node].split = split;
  nodes_[node].stretch = {1 / std::max(split, 0x1p-60), 1 / std::max(1 - split, 0x1p-60)};
  nodes_[node].child = child;
  nodes_[node].axis = axis;
}

void DensityMap::follow(const Envelope& envelope) {
  attempts_per_cell_ = 1;
  const std::vector<Envelope::Cell>& cells = envelope.cells();
  std::vector<double> masses(cells.size());
  nodes_.resize(cells.size());
  for (std::size_t node = cells.size(); node-- > 0;) {
    const Envelope::Cell& cell = cells[node];
    if (cell.child != 0) {
      masses[node] = masses[cell.child] + masses[cell.child + 1];
      divide(node, cell.axis, masses[node] > 0 ? masses[cell.child] / masses[node] : 0.5, cell.child);
      continue;
    }
    masses[node] = cell.most();
    nodes_[node].child = node;
    nodes_[node].leaf = leaves_.size();
    const auto& [x, y, z, time] = cell.part;
    leaves_.push_back({{x.low, y.low, z.low}, {x.width(), y.width(), z.width()}, cell.bounds.high});
  }
}

void DensityMap::add(const std::vector<SurveyCell>& survey, const SurveyCell& cell, std::size_t node,
                     double tolerance) {
  const double rejected = cell.high * cell.volume() - cell.mass;
  if (cell.child == 0 || cell.mass == 0 || rejected <= tolerance * (cell.mass + survey[0].mass / 4096)) {
    nodes_[node].child = node;
    nodes_[node].leaf = leaves_.size();
    leaves_.push_back({cell.lower, {cell.width(0), cell.width(1), cell.width(2)}, ceiling_of(cell)});
    return;
  }
  const std::size_t child = nodes_.size();
  divide(node, cell.axis, survey[cell.child].mass / cell.mass, child);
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
  constexpr std::uint64_t max_attempts = 1'000'000;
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
      if ((attempt + 1) % attempts_per_cell_ == 0) descend({&draw, 1}, {&nodes[i], 1});
    }
  }
}

}  // namespace sparsepic
