#include "systems/solve/differences.hpp"

#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {

CentredDifferences::CentredDifferences(const Mesh& mesh, const Grid& grid) : extent_(extent_of(grid)) {
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    const AxisImages images(grid, mesh.boundary, axis);
    const auto neighbour = [&](std::ptrdiff_t node, int step) {
      const Image image = images.of(node + step);
      const auto other = static_cast<std::ptrdiff_t>(images.first_free + image.free_node);
      return Neighbour{(other - node) * static_cast<std::ptrdiff_t>(grid.line(axis).stride), image.sign};
    };
    Axis& own = axes_.emplace_back(Axis{0.5 / cell_width(mesh, grid, axis), {}});
    for (std::ptrdiff_t node = 0; node < static_cast<std::ptrdiff_t>(extent_[axis]); ++node)
      own.neighbours.push_back({neighbour(node, -1), neighbour(node, 1)});
  }
}

void CentredDifferences::operator()(std::span<const double> potential, std::span<double> field) const {
  for (std::size_t axis = 0; axis < axes_.size() && !field.empty(); ++axis) {
    const std::size_t count = extent_[axis], stride = stride_along(extent_, static_cast<int>(axis));
    const double factor = axes_[axis].factor;
    const std::array<Neighbour, 2>* const neighbours = axes_[axis].neighbours.data();
    double* const component = field.data() + axis * potential.size();
    // A run is the nodes that differ only along the faster axes.
    const auto set_runs = [&](std::size_t first, std::size_t last) {
      for (std::size_t run = first, node = first % count; run < last; ++run) {
        const auto [below, above] = neighbours[node];
        const double* const own = potential.data() + run * stride;
        const double *const low = own + below.distance, *const high = own + above.distance;
        for (std::size_t i = 0; i < stride; ++i)
          component[run * stride + i] = factor * (below.sign * low[i] - above.sign * high[i]);
        if (++node == count) node = 0;
      }
    };
    parallel_ranges(potential.size() / stride, static_cast<double>(stride), std::cref(set_runs));
  }
}

}  // namespace sparsepic
