#include "systems/shared/splines/images.hpp"

#include <algorithm>

namespace sparsepic {

AxisImages::AxisImages(const Grid& grid, const Boundaries& boundary, int axis)
    : low(boundary[2 * axis]),
      high(boundary[2 * axis + 1]),
      cells(static_cast<std::int64_t>(grid.along(axis).cells())),
      centred(grid.degree % 2 == 0),
      free_count(cells),
      axis_(grid.along(axis)),
      ghosts_(grid.degree / 2) {
  if (is_periodic()) return;
  first_free = ghosts_;
  if (centred) return;
  if (low == Boundary::conductor) ++first_free;
  free_count = cells + 1 - (low == Boundary::conductor ? 1 : 0) - (high == Boundary::conductor ? 1 : 0);
}

Image AxisImages::of(std::int64_t node) const {
  if (is_periodic()) return {axis_.cycled(node), 1};
  std::int64_t halves = 2 * (node - ghosts_) + (centred ? 1 : 0);  // of a cell, from the low wall
  double sign = 1;
  while (halves < 0 || halves > 2 * cells) {
    if ((halves < 0 ? low : high) == Boundary::conductor) sign = -sign;
    halves = halves < 0 ? -halves : 4 * cells - halves;
  }
  if ((halves == 0 && low == Boundary::conductor) || (halves == 2 * cells && high == Boundary::conductor))
    return {0, 0};
  return {halves / 2 + ghosts_ - first_free, sign};
}

double AxisImages::share(std::size_t free_node) const {
  const bool on_a_plane = (free_node == 0 && low == Boundary::symmetry) ||
                          (free_node + 1 == free_count && high == Boundary::symmetry);
  return on_a_plane && !centred ? 0.5 : 1;
}

Folding::Folding(const Grid& grid, const Boundaries& boundary)
    : axes{AxisImages(grid, boundary, 0), AxisImages(grid, boundary, 1), AxisImages(grid, boundary, 2)},
      all(extent_of(grid)),
      free{axes[0].free_count, axes[1].free_count, axes[2].free_count} {
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t node = 0; node < all[axis]; ++node)
      images_[axis].push_back(axes[axis].of(static_cast<std::int64_t>(node)));
    for (std::size_t node = 0; node < free[axis]; ++node) shares_[axis].push_back(axes[axis].share(node));
  }
}

inline Image Folding::image(const Extent& node) const {
  const Image &x = images_[0][node[0]], &y = images_[1][node[1]], &z = images_[2][node[2]];
  return {entry_at(free, {x.free_node, y.free_node, z.free_node}), x.sign * y.sign * z.sign};
}

void Folding::fold(const double* load, double* free_load) const {
  if (entry_count(free) == 0) return;
  const auto add_slice = [&](std::size_t x) {
    if (all[1] * all[2] == 1) {
      free_load[images_[0][x].free_node] += images_[0][x].sign * load[x];
      return;
    }
    for_each_in_slice(all, x, [&](std::size_t entry, const Extent& node) {
      const Image target = image(node);
      free_load[target.free_node] += target.sign * load[entry];
    });
  };
  const std::size_t first = axes[0].first_free;
  std::fill_n(free_load, entry_count(free), 0.0);
  parallel_each(free[0], static_cast<double>(2 * all[1] * all[2]),
                [&](std::size_t x) { add_slice(first + x); });
  for (std::size_t x = 0; x < first; ++x) add_slice(x);
  for (std::size_t x = first + free[0]; x < all[0]; ++x) add_slice(x);
}

void Folding::unfold(const double* free_values, double* values) const {
  const bool any_free = entry_count(free) > 0;
  for_each_entry(all, [&](std::size_t entry, const Extent& node) {
    const Image source = image(node);
    values[entry] = any_free && source.sign != 0 ? source.sign * free_values[source.free_node] : 0;
  });
}

Boundaries as_symmetry_planes(Boundaries boundary) {
  std::ranges::replace(boundary, Boundary::conductor, Boundary::symmetry);
  return boundary;
}

}  // namespace sparsepic
