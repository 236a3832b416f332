#include "systems/choose/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/mesh/listed_grids.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/shared/chunks/locator.hpp"
#include "systems/shared/splines/splines.hpp"

namespace sparsepic {
namespace {

struct SurveyedRows {
  ReadAxes position{};
  const double* weight = nullptr;  // none if all are 1
  std::size_t first = 0, end = 0;
};

template <int Dim, int Degree>
void spread_rows(const Grid& grid, double finest_cells, const SurveyedRows& rows, double* loads) {
  static constexpr AxisMatrix splines = spline_matrix(Degree);
  constexpr int width = Degree + 1;
  const std::array<NodeLine, 3> lines = grid.lines();
  std::array<double, Dim> scale{};
  for (int axis = 0; axis < Dim; ++axis) scale[axis] = static_cast<double>(lines[axis].cells) / finest_cells;
  for (std::size_t row = rows.first; row < rows.end; ++row) {
    std::array<std::array<double, width>, 3> shares{{{}, {}, {1}}};
    std::array<std::array<std::size_t, width>, 3> offsets{};
    for (int axis = 0; axis < Dim; ++axis) {
      const double place = rows.position[axis][row] * scale[axis];
      const auto cell = static_cast<std::int64_t>(place);
      const double within = place - static_cast<double>(cell);
      for (int i = 0; i < width; ++i) {
        shares[axis][i] = splines[i][Degree];
        for (int a = Degree - 1; a >= 0; --a) shares[axis][i] = shares[axis][i] * within + splines[i][a];
        offsets[axis][i] = lines[axis].node(grid.along(axis).cycled(cell), i) * lines[axis].stride;
      }
    }
    const double weight = rows.weight != nullptr ? rows.weight[row] : 1;
    for (int i = 0; i < width; ++i)
      for (int j = 0; j < width; ++j)
        for (int k = 0; k < (Dim > 2 ? width : 1); ++k)
          loads[offsets[0][i] + offsets[1][j] + offsets[2][k]] +=
              weight * shares[0][i] * shares[1][j] * shares[2][k];
  }
}

std::vector<AxisBasis> axis_bases(const MeshShape& shape) {
  std::vector<AxisBasis> axes;
  axes.reserve(shape.dimension);
  for (int axis = 0; axis < shape.dimension; ++axis)
    axes.emplace_back(shape, as_symmetry_planes(shape.boundary), axis, 0);
  return axes;
}

double total_cells(const Cover& levels) {
  double cells = 0;
  for (const Levels& grid : levels) cells += static_cast<double>(cell_count(grid));
  return cells;
}

double squared_weights(const Context& context, const SpeciesInfo& species) {
  const std::span<const double> weights = context.read(species, components::weight);
  return ranks::sum(weights.empty()
                        ? static_cast<double>(species.count)
                        : std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0));
}

}  // namespace

Survey::Survey(const MeshShape& mesh_shape, const Cover& grid_levels)
    : shape(mesh_shape), levels(grid_levels), axes(axis_bases(mesh_shape)) {}

Cover Survey::plan(const MeshShape& shape, int bits, std::uint64_t particles) {
  const Levels top = shape.finest_levels();
  if (level_sum(top) <= bits) return {top};
  GridList wanted;
  for (int x = 0; x <= top[0]; ++x)
    for (int y = 0; y <= top[1]; ++y)
      if (const int z = bits - x - y; z >= 0 && z <= top[2]) wanted.push_back({x, y, z});
  Cover best = wanted;
  for (int larger = bits + 2; larger <= std::min(bits + 6, max_layer_bits); larger += 2)
    if (Cover cover = fewest_layers(with_grids(shape, wanted), larger);
        cost(shape, cover, particles, 1) < cost(shape, best, particles, 1))
      best = std::move(cover);
  return best;
}

double Survey::cost(const MeshShape& shape, const Cover& levels, std::uint64_t particles,
                    std::size_t species) {
  constexpr double per_grid = 3e5, per_cell = 80;
  return static_cast<double>(levels.size()) *
             (per_grid + static_cast<double>(particles) * (2 + shape.monomials())) +
         per_cell * total_cells(levels) * static_cast<double>(species);
}

double Survey::bytes(const Cover& levels, std::uint64_t particles, std::size_t species) {
  constexpr double tables_per_species = 8;
  return 8 * (tables_per_species * total_cells(levels) * static_cast<double>(species) +
              static_cast<double>(particles));
}

// The slices depend on the count alone, so the sums do not depend on the threads.
Buffer<double> Survey::deposit(const Context& context, const SpeciesInfo& species, const Grid& grid) const {
  SurveyedRows all{{}, context.read(species, components::weight).data()};
  for (int axis = 0; axis < shape.dimension; ++axis)
    all.position[axis] = context.read(species, components::position, axis).data();
  const auto spread = with_shape(shape.dimension, shape.degree,
                                 []<int Dim, int Degree>() { return spread_rows<std::max(Dim, 2), Degree>; });
  const std::size_t nodes = grid.nodes();
  std::vector<Buffer<double>> slices(std::clamp<std::size_t>(species.count / (4 * nodes + 16'384), 1, 64));
  parallel_each(slices.size(), large_cost, [&](std::size_t slice) {
    slices[slice] = Buffer<double>(nodes);
    spread(grid, shape.finest_cells(),
           {all.position, all.weight, species.count * slice / slices.size(),
            species.count * (slice + 1) / slices.size()},
           slices[slice].data());
  });
  parallel_each(nodes, static_cast<double>(slices.size()), [&](std::size_t node) {
    for (std::size_t slice = 1; slice < slices.size(); ++slice) slices[0][node] += slices[slice][node];
  });
  ranks::sum(slices[0].span());
  return std::move(slices[0]);
}

Coefficients Survey::take(const Context& context) const {
  std::vector<SpeciesInfo> charged = context.species();
  std::erase_if(charged, [](const SpeciesInfo& species) {
    return species.total_count == 0 || !(std::abs(species.charge) * species.total_weight > 0);
  });
  double all_charge = 0;
  for (const SpeciesInfo& species : charged) all_charge += std::abs(species.charge) * species.total_weight;
  const auto unit_of = [&](const SpeciesInfo& species) {
    return species.charge * species.weight_scale / all_charge;
  };

  Coefficients found{charged.size(), std::vector<std::vector<double>>(levels.size())};
  for (const SpeciesInfo& species : charged)
    found.noise += unit_of(species) * unit_of(species) * squared_weights(context, species);
  for (std::size_t g = 0; g < levels.size() && !charged.empty(); ++g) {
    const Grid grid{
        levels[g], 1, -1, shape.degree, {shape.has_walls(0), shape.has_walls(1), shape.has_walls(2)}};
    WaveTransform transform(grid, as_symmetry_planes(shape.boundary), shape.dimension);
    for (const SpeciesInfo& species : charged) {
      Buffer<double> loads = deposit(context, species, grid);
      transform.forward(loads.data(), loads.data());
      const std::span<double> table = loads.span().first(entry_count(transform.waves()));
      for (int axis = 0; axis < shape.dimension; ++axis)
        axes[axis].transform(grid.levels[axis], stride_along(transform.waves(), axis), table, false);
      const double unit = unit_of(species);
      for (double& value : table) value *= unit;
      found.by_grid[g].insert(found.by_grid[g].end(), table.begin(), table.end());
    }
  }
  return found;
}

}  // namespace sparsepic
