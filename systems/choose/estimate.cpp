#include "systems/choose/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/mesh/level_set.hpp"

namespace sparsepic {
namespace {

double dot(const double* a, const double* b, std::size_t count) {
  return std::transform_reduce(a, a + count, b, 0.0);
}

}  // namespace

Members members_of(const std::vector<Levels>& grids) {
  Members members;
  for (const Levels& grid : grids)
    for (int x = 0; x <= grid[0]; ++x)
      for (int y = 0; y <= grid[1]; ++y)
        for (int z = 0; z <= grid[2]; ++z) members.insert({x, y, z});
  return members;
}

Estimate::Estimate(const Survey& survey, Coefficients coefficients)
    : survey_(survey),
      projects_(survey.shape.method == Method::hsg),
      coefficients_(std::move(coefficients)),
      residuals_(coefficients_.by_grid),
      surveyed_(members_of(survey.levels)) {
  for (const Levels& level : surveyed_) energies_[level] = added_energy(level);
}

// Level -1 has no functions.
Extent Estimate::sides(const Levels& level) const {
  Extent extent{1, 1, 1};
  const int dimension = survey_.shape.dimension;
  for (int axis = 0; axis < dimension; ++axis)
    extent[axis + 3 - dimension] = level[axis] < 0 ? 0 : survey_.axes[axis].size(level[axis]);
  return extent;
}

std::size_t Estimate::grid_of(const Levels& level) const {
  return std::ranges::find_if(survey_.levels, [&](const Levels& grid) { return refines(grid, level); }) -
         survey_.levels.begin();
}

// Calls visit(start in the level's tables, start in the grid's, length).
template <class Visit>
void Estimate::for_each_shared_row(const Levels& level, std::size_t grid, const Visit& visit) const {
  const Extent own = sides(level), other = sides(survey_.levels[grid]),
               shared = sides(meet(level, survey_.levels[grid]));
  for (std::size_t s = 0; s < coefficients_.species; ++s)
    for (std::size_t i = 0; i < shared[0]; ++i)
      for (std::size_t j = 0; j < shared[1]; ++j)
        visit(s * entry_count(own) + entry_at(own, {i, j, 0}),
              s * entry_count(other) + entry_at(other, {i, j, 0}), shared[2]);
}

double Estimate::trace(int axis, int level) const {
  if (level < 0) return 0;
  const AxisBasis& basis = survey_.axes[axis];
  return projects_ ? static_cast<double>(basis.size(level)) : basis.smoothing_trace(level);
}

double Estimate::added_functions(const Levels& level) const {
  double count = 1;
  for (int axis = 0; axis < survey_.shape.dimension; ++axis) {
    const AxisBasis& basis = survey_.axes[axis];
    count *=
        static_cast<double>(basis.size(level[axis]) - (level[axis] > 0 ? basis.size(level[axis] - 1) : 0));
  }
  return count;
}

double Estimate::added_energy(const Levels& level) const {
  const std::size_t grid = grid_of(level);
  const Extent whole = sides(survey_.levels[grid]), end = sides(level);
  Extent first = sides({level[0] - 1, level[1] - 1, level[2] - 1});
  if (survey_.shape.dimension == 2) first[0] = 0;
  double energy = 0;
  for (std::size_t s = 0; s < coefficients_.species; ++s)
    for (std::size_t i = first[0]; i < end[0]; ++i)
      for (std::size_t j = first[1]; j < end[1]; ++j) {
        const double* row =
            coefficients_.by_grid[grid].data() + s * entry_count(whole) + entry_at(whole, {i, j, first[2]});
        energy += dot(row, row, end[2] - first[2]);
      }
  return energy;
}

// Along one axis: what the method makes of the values on this level, less what it makes of them on the one
// below.
void Estimate::take_difference(const Levels& level, int axis, std::vector<double>& values) const {
  const AxisBasis& basis = survey_.axes[axis];
  const std::size_t stride = stride_along(sides(level), axis + 3 - survey_.shape.dimension);
  const std::size_t line = basis.size(level[axis]) * stride, lines = values.size() / line;
  const std::size_t head = level[axis] > 0 ? basis.size(level[axis] - 1) * stride : 0;
  std::vector<double> coarser(lines * head);
  for (std::size_t i = 0; i < lines; ++i)
    std::copy_n(values.data() + i * line, head, coarser.data() + i * head);
  if (!projects_) basis.smooth(level[axis], stride, values);
  if (!projects_ && head > 0) basis.smooth(level[axis] - 1, stride, coarser);
  for (std::size_t i = 0; i < lines; ++i)
    for (std::size_t k = 0; k < head; ++k) values[i * line + k] -= coarser[i * head + k];
}

// A particle's own share depends a little on its place in a cell. The mean over all places is a trace.
const Estimate::Detail& Estimate::detail(const Levels& level) {
  const auto [place, is_new] = details_.try_emplace(level);
  Detail& found = place->second;
  if (!is_new) return found;
  const std::size_t grid = grid_of(level);
  found.values.resize(coefficients_.species * entry_count(sides(level)));
  for_each_shared_row(level, grid, [&](std::size_t own, std::size_t other, std::size_t count) {
    std::copy_n(&coefficients_.by_grid[grid][other], count, &found.values[own]);
  });
  found.own_share = noise();
  for (int axis = 0; axis < survey_.shape.dimension; ++axis) {
    take_difference(level, axis, found.values);
    found.own_share *= trace(axis, level[axis]) - trace(axis, level[axis] - 1);
  }
  found.squared_norm = dot(found.values.data(), found.values.data(), found.values.size());
  return found;
}

double Estimate::risk_change(const Levels& level) {
  const Detail& changed = detail(level);
  const std::size_t grid = grid_of(level);
  double match = 0;
  for_each_shared_row(level, grid, [&](std::size_t own, std::size_t other, std::size_t count) {
    match += dot(&changed.values[own], &residuals_[grid][other], count);
  });
  return changed.squared_norm + (members_.contains(level) ? 2 : -2) * (match - changed.own_share);
}

double Estimate::chance(const Levels& level) {
  return detail(level).own_share * std::sqrt(2 / added_functions(level));
}

void Estimate::toggle(const Levels& level) {
  risk_ += risk_change(level);
  const double sign = members_.erase(level) > 0 ? 1 : -1;
  if (sign < 0) members_.insert(level);
  const std::vector<double>& values = detail(level).values;
  for (std::size_t grid = 0; grid < residuals_.size(); ++grid)
    for_each_shared_row(level, grid, [&](std::size_t own, std::size_t other, std::size_t count) {
      for (std::size_t k = 0; k < count; ++k) residuals_[grid][other + k] += sign * values[own + k];
    });
}

void Estimate::move_to(const Members& members) {
  for (const Levels& level : surveyed_)
    if (members.contains(level) != members_.contains(level)) toggle(level);
}

bool Estimate::stands_out(const Levels& level, double times) const {
  constexpr double deviations = 4;
  const double count = added_functions(level);
  return energies_.at(level) > noise() * (times * count + deviations * std::sqrt(2 * count));
}

double Estimate::squared_norm() const {
  constexpr double faintest = 1.1;  // since the noise is known only as a mean over all places
  double sum = 0;
  for (const auto& [level, energy] : energies_)
    if (stands_out(level, faintest)) sum += energy - noise() * added_functions(level);
  return sum;
}

double Estimate::variance(const MeshShape& mesh) const {
  std::map<std::array<int, 3>, double> traces;  // by axis and two levels
  const auto trace_of_product = [&](int axis, int a, int b) {
    if (projects_) return trace(axis, std::min(a, b));
    const auto [place, is_new] = traces.try_emplace({axis, a, b});
    if (is_new) place->second = survey_.axes[axis].smoothing_trace(a, b);
    return place->second;
  };
  const std::vector<Grid> grids = combination_grids(mesh);
  double sum = 0;
  for (const Grid& a : grids)
    for (const Grid& b : grids) {
      double product = a.coefficient * b.coefficient;
      for (int axis = 0; axis < mesh.dimension; ++axis)
        product *= trace_of_product(axis, a.levels[axis], b.levels[axis]);
      sum += product;
    }
  return noise() * sum;
}

}  // namespace sparsepic
