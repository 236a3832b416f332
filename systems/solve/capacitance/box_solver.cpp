#include "systems/solve/capacitance/box_solver.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <set>

namespace sparsepic {
namespace {

// Those with the fewest multiplications in the sums over the points. The order in memory wins a close
// contest.
std::array<int, 3> cheapest_roles(const Lattice& lattice, std::span<const int> points) {
  std::array<int, 3> roles{0, 1, 2}, best = roles;
  double least = std::numeric_limits<double>::infinity();
  do {
    const auto [planes, across, along] = roles;
    if (std::max(planes, along) >= lattice.mesh.dimension) continue;
    std::set<std::pair<int, int>> lines;
    for (const int point : points) lines.emplace(lattice.index(point)[planes], lattice.index(point)[across]);
    const std::size_t rows = lattice.extent[across], width = lattice.extent[along];
    const auto cost = static_cast<double>((lines.size() * rows + points.size() + width) * width +
                                          10 * entry_count(lattice.extent));
    if (cost > 0.8 * least) continue;
    least = cost;
    best = roles;
  } while (std::ranges::next_permutation(roles).found);
  return best;
}

}  // namespace

BoxSolver::BoxSolver(const Lattice& lattice, const Boundaries& boundary, std::span<const int> points,
                     const BoxKernels& kernels)
    : lattice_(lattice),
      kernels_(kernels),
      axis_of_(cheapest_roles(lattice, points)),
      waves_{{lattice.grid, boundary, axis_of_[planes]},
             {lattice.grid, boundary, axis_of_[across]},
             {lattice.grid, boundary, axis_of_[along]}},
      width_(padded_width(waves_[along].count)),
      plane_size_(waves_[across].count * width_),
      forward_{waves_[across].forward(), waves_[along].forward()},
      backward_{waves_[across].backward(), waves_[along].backward()},
      waves_along_(waves_[along].count * width_),
      planes_(waves_[planes].count),
      point_order_(points.size()),
      point_charges_(points.size()),
      inverse_pivots_(planes_.size() * plane_size_),
      of_nodes_(inverse_pivots_.size()),
      of_points_(inverse_pivots_.size()) {
  for (std::size_t node = 0; node < waves_[along].count; ++node)
    for (std::size_t wave = 0; wave < waves_[along].count; ++wave)
      waves_along_[node * width_ + wave] = waves_[along].at(wave, node);
  arrange_points(points);
  line_sums_ = Buffer<double>(lines_.size() * width_);
  list_line_starts();
  factorise();
}

void BoxSolver::arrange_points(std::span<const int> points) {
  const auto place_of = [&](std::size_t point) {
    Extent place{};
    for (const Role role : {planes, across, along})
      place[role] = lattice_.index(points[point])[axis_of_[role]] - waves_[role].images.first_free;
    return place;
  };
  std::iota(point_order_.begin(), point_order_.end(), 0);
  std::ranges::sort(point_order_, {}, place_of);
  Extent previous{};
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Extent place = place_of(point_order_[k]);
    Plane& plane = planes_[place[planes]];
    if (plane.lines == 0) plane.first_line = lines_.size();
    if (plane.lines == 0 || place[across] != previous[across]) {
      ++plane.lines;
      lines_.push_back({k, 0});
      for (std::size_t wave = 0; wave < waves_[across].count; ++wave)
        plane.waves.push_back(waves_[across].at(wave, place[across]));
    }
    ++lines_.back().points;
    point_waves_.push_back(&waves_along_[place[along] * width_]);
    previous = place;
  }
}

// A pivot is built up from what its row leaks, with no subtraction, so that a long line loses no digits. A
// period is first cut open, and the link across the cut then put back by the formula of Sherman and Morrison.
void BoxSolver::factorise() {
  const AxisImages& images = waves_[planes].images;
  const auto stiffness = [&](Role role, std::size_t wave) {
    return waves_[role].curvatures[wave] * lattice_.inner_capacitance(axis_of_[role]) /
           lattice_.inner_capacitance(axis_of_[planes]);
  };
  const auto leak_into = [&](Boundary wall) {
    return wall != Boundary::conductor ? 0 : images.centred ? 2.0 : 1.0;
  };
  std::vector<double> passed_on(plane_size_);
  for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
    const bool is_last = plane + 1 == planes_.size();
    const double into_walls =
        (plane == 0 ? leak_into(images.low) : 0) + (is_last ? leak_into(images.high) : 0);
    for (std::size_t row = 0; row < waves_[across].count; ++row)
      for (std::size_t column = 0; column < waves_[along].count; ++column) {
        const std::size_t wave = row * width_ + column;
        const double leak = into_walls +
                            images.share(plane) * (stiffness(across, row) + stiffness(along, column)) +
                            passed_on[wave];
        const double inverse = 1 / (is_last && leak > 0 ? leak : leak + 1);
        inverse_pivots_[plane * plane_size_ + wave] = inverse;
        passed_on[wave] = leak * inverse;
      }
  }
  if (!images.is_periodic() || planes_.size() == 1) return;
  Buffer<double> response(inverse_pivots_.size());
  double *const first = response.data(), *const last = first + response.size() - plane_size_;
  std::fill_n(first, plane_size_, 1.0);
  std::fill_n(last, plane_size_, -1.0);
  kernels_.eliminate({inverse_pivots_.data(), nullptr, planes_.size(), plane_size_, 1}, 0, plane_size_,
                     first);
  for (std::size_t wave = 0; wave < plane_size_; ++wave) passed_on[wave] = 1 + first[wave] - last[wave];
  for (std::size_t entry = 0; entry < response.size(); ++entry)
    response[entry] /= passed_on[entry % plane_size_];
  round_period_ = std::move(response);
}

void BoxSolver::eliminate(double* table) const {
  constexpr std::size_t strip = 256;
  const BoxKernels::Columns columns{inverse_pivots_.data(), round_period_.data(), planes_.size(), plane_size_,
                                    1 / lattice_.inner_capacitance(axis_of_[planes])};
  parallel_each((plane_size_ + strip - 1) / strip, static_cast<double>(strip * planes_.size()),
                [&](std::size_t k) {
                  kernels_.eliminate(columns, k * strip, std::min(strip, plane_size_ - k * strip), table);
                });
}

void BoxSolver::spread(const double* on_points, double* table) {
  for (std::size_t k = 0; k < point_order_.size(); ++k) point_charges_[k] = on_points[point_order_[k]];
  const std::size_t rows = waves_[across].count;
  parallel_each(planes_.size(), static_cast<double>(plane_size_), [&](std::size_t index) {
    const Plane& plane = planes_[index];
    if (plane.lines == 0)
      return std::fill(table + index * plane_size_, table + (index + 1) * plane_size_, 0.0);
    std::vector<const double*> of_lines(plane.lines);
    for (std::size_t k = 0; k < plane.lines; ++k) {
      const auto [point, count] = lines_[plane.first_line + k];
      double* const sums = &line_sums_[(plane.first_line + k) * width_];
      kernels_.combine_rows({&point_charges_[point], 0, 1}, &point_waves_[point], count, width_, 1, sums);
      of_lines[k] = sums;
    }
    kernels_.combine_rows({plane.waves.data(), 1, rows}, of_lines.data(), plane.lines, width_, rows,
                          table + index * plane_size_);
  });
}

void BoxSolver::sample(const double* table, double* at_points) {
  const std::size_t rows = waves_[across].count;
  parallel_each(planes_.size(), static_cast<double>(plane_size_), [&](std::size_t index) {
    const Plane& plane = planes_[index];
    if (plane.lines == 0) return;
    std::vector<const double*> of_waves(rows);
    for (std::size_t row = 0; row < rows; ++row) of_waves[row] = table + index * plane_size_ + row * width_;
    kernels_.combine_rows({plane.waves.data(), rows, 1}, of_waves.data(), rows, width_, plane.lines,
                          &line_sums_[plane.first_line * width_]);
    for (std::size_t line = plane.first_line; line < plane.first_line + plane.lines; ++line) {
      const auto [first, count] = lines_[line];
      for (std::size_t point = first; point < first + count; ++point)
        at_points[point_order_[point]] =
            kernels_.dot(&line_sums_[line * width_], point_waves_[point], width_);
    }
  });
}

// They are taken in the order of the grid's nodes, so that neighbours share their lines of the cache.
void BoxSolver::list_line_starts() {
  const std::size_t rows = waves_[across].count;
  for (std::size_t line = 0; line < planes_.size() * rows; ++line) {
    const Extent place{line / rows, line % rows, 0};
    Extent node{};
    for (const Role role : {planes, across, along})
      node[axis_of_[role]] = place[role] + waves_[role].images.first_free;
    line_starts_.emplace_back(entry_at(lattice_.extent, node), line * width_);
  }
  std::ranges::sort(line_starts_);
}

void BoxSolver::transform_across(const LineTransform& transform, double* table) const {
  if (lattice_.mesh.dimension < 3) return;
  const std::size_t columns = waves_[along].count;
  const auto start = [&](std::size_t line) { return line / columns * plane_size_ + line % columns; };
  transform(planes_.size() * columns, {table, width_, start}, {table, width_, start});
}

void BoxSolver::begin(const double* charge, double* at_points) {
  double* const table = of_nodes_.data();
  forward_[1](line_starts_.size(),
              {charge, stride_along(lattice_.extent, axis_of_[along]),
               [&](std::size_t k) { return line_starts_[k].first; }},
              {table, 1, [&](std::size_t k) { return line_starts_[k].second; }});
  transform_across(forward_[0], table);
  eliminate(table);
  sample(table, at_points);
}

void BoxSolver::respond(const double* on_points, double* at_points) {
  spread(on_points, of_points_.data());
  eliminate(of_points_.data());
  sample(of_points_.data(), at_points);
}

void BoxSolver::finish(const double* on_points, double* potential) {
  double* const table = of_points_.data();
  spread(on_points, table);
  eliminate(table);
  parallel_each(of_points_.size(), 0.3,
                [table, kept = of_nodes_.data()](std::size_t entry) { table[entry] += kept[entry]; });
  transform_across(backward_[0], table);
  backward_[1](line_starts_.size(), {table, 1, [&](std::size_t k) { return line_starts_[k].second; }},
               {potential, stride_along(lattice_.extent, axis_of_[along]),
                [&](std::size_t k) { return line_starts_[k].first; }});
}

}  // namespace sparsepic
