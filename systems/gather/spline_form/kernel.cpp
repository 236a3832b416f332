#include "systems/gather/spline_form/kernel.hpp"

#include "systems/shared/simd/locate_simd.hpp"
#include "systems/shared/simd/transpose.hpp"

namespace sparsepic {
namespace {

using simd::Batch;

// A stencil is a stack of lines along the fastest axis. This reduces it to one line, along `Axis` and the
// axes between. With `Slope`, the line's slopes along each of those axes follow it in the result.
template <int Degree, bool Slope, int Axis, class Load, class Weight>
auto reduce_lines(const std::size_t* stride, std::size_t start, const Load& load, const Weight& weight) {
  std::array<decltype(load(start)), Slope ? Axis + 1 : 1> sums;
  if constexpr (Axis == 0) {
    sums[0] = load(start);
  } else {
#pragma GCC unroll 4
    for (int i = 0; i <= Degree; ++i) {
      const auto lines =
          reduce_lines<Degree, Slope, Axis - 1>(stride, start + i * stride[Axis], load, weight);
      const auto add = [&](std::size_t k, auto term) { sums[k] = i == 0 ? term : sums[k] + term; };
      for (std::size_t k = 0; k < lines.size(); ++k) add(k, lines[k] * weight(Axis, i, false));
      if constexpr (Slope) add(Axis, lines[0] * weight(Axis, i, true));
    }
  }
  return sums;
}

// NOLINTBEGIN(bugprone-branch-clone): the two sides of a choice between Dim and 1 are alike only in 1D
template <int Dim, int Degree, bool Slope>
class Stencils {
 public:
  explicit Stencils(const GatherArguments& arguments) : nodes_(arguments.nodes) {
    const Locator level = arguments.level;  // copies, which no store can alias
    const ReadAxes position = arguments.position;
    for (int axis = 0; axis < Dim; ++axis) stride_[axis] = static_cast<std::int64_t>(level.stride[axis]);
#pragma GCC unroll 2
    for (std::size_t row = 0, rows = arguments.rows; row < rows; row += simd::lanes) {
      const simd::Place<Dim> place(level, position, row);
      simd::store(corners_ + row, place.index);
      for (int axis = 0; axis < (is_narrow ? Dim : 1); ++axis)
        simd::store(offsets_[axis] + row, place.offset[axis]);
#pragma GCC unroll 2
      for (int axis = 1; axis < (is_narrow ? 1 : Dim); ++axis) {
        store_weights(weights_[0][axis - 1], row, simd::spline_weights<Degree>(place.offset[axis]));
        if constexpr (Slope)
          store_weights(weights_[1][axis - 1], row, simd::spline_weights<Degree>(place.offset[axis], true));
      }
    }
  }

  // Of a batch of particles. A slope is per cell.
  std::array<Batch, Dim> field(std::size_t row) const {
    const Lines lines = reduced(row);
    std::array<Batch, Dim> sums;
#pragma GCC unroll 3
    for (int axis = 0; axis < Dim; ++axis) {
      const auto weights = simd::spline_weights<Degree>(simd::load(offsets_[0] + row), Slope && axis == 0);
      const auto value = [&](int i) { return Slope ? lines[axis][i] : lines[0][i * Dim + axis]; };
      sums[axis] = weights[0] * value(0);
      for (int i = 1; i <= Degree; ++i) sums[axis] += weights[i] * value(i);
    }
    return sums;
  }

 private:
  static constexpr std::size_t length = (Slope ? 1 : Dim) * (Degree + 1), width = simd::piece_width(length);
  // Lines too short to fill a vector are reduced across particles. Longer ones are reduced for each particle
  // first.
  static constexpr bool is_narrow = length == 2;
  using Piece = simd::Vector<width>;
  using Lines = std::array<std::array<Batch, length>, Slope ? Dim : 1>;
  using Weights = double[Degree + 1][chunk_size];

  static void store_weights(Weights& table, std::size_t row, const std::array<Batch, Degree + 1>& weights) {
    for (int i = 0; i <= Degree; ++i) simd::store(table[i] + row, weights[i]);
  }
  Piece piece_at(std::size_t row, std::size_t start) const {
    return simd::load_short<Piece>(nodes_ + start + corners_[row]);
  }

  Lines reduced(std::size_t row) const {
    Lines lines;
    if constexpr (is_narrow) {
#pragma GCC unroll 2
      for (std::size_t i = 0; i < length; ++i) {
        const auto sums = reduce_lines<Degree, Slope, Dim - 1>(
            stride_, 0,
            [&](std::size_t start) {
              return simd::across_particles<length>(
                  [&](std::size_t lane, std::size_t) { return piece_at(row + lane, start); })[i];
            },
            [&](int axis, int node, bool slope) {
              return simd::spline_weights<Degree>(simd::load(offsets_[axis] + row), slope)[node];
            });
        for (std::size_t k = 0; k < lines.size(); ++k) lines[k][i] = sums[k];
      }
    } else {
      std::array<Piece, Slope ? Dim : 1> pieces[simd::lanes][(length - 1) / width + 1];
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < simd::lanes; ++lane)
#pragma GCC unroll 8
        for (std::size_t first = 0; first < length; first += width)
          pieces[lane][first / width] = reduce_lines<Degree, Slope, Dim - 1>(
              stride_, 0, [&](std::size_t start) { return piece_at(row + lane, start + first); },
              [&](int axis, int node, bool slope) {
                return weights_[slope ? 1 : 0][axis - 1][node][row + lane];
              });
#pragma GCC unroll 3
      for (std::size_t k = 0; k < lines.size(); ++k)
        lines[k] = simd::across_particles<length>(
            [&](std::size_t lane, std::size_t first) { return pieces[lane][first / width][k]; });
    }
    return lines;
  }

  alignas(64) double offsets_[Dim][chunk_size];
  alignas(64) Weights weights_[Slope ? 2 : 1][Dim > 1 ? Dim - 1 : 1];
  alignas(64) std::uint64_t corners_[chunk_size];
  const double* nodes_;
  std::size_t stride_[Dim];
};
// NOLINTEND(bugprone-branch-clone)

template <int Dim, int Degree, bool Slope>
[[gnu::flatten]] void gather(const GatherArguments& given) {
  const GatherArguments arguments = given;
  const Stencils<Dim, Degree, Slope> stencils(arguments);
  const simd::Prefetcher prefetch(arguments.upcoming, arguments.position[0]);
  for (std::size_t first = 0; first < arguments.rows; first += row_padding) {
    prefetch(first);
    for (std::size_t k = 0; k < row_padding; k += simd::lanes) {
      const std::array<Batch, Dim> field = stencils.field(first + k);
      for (int axis = 0; axis < Dim; ++axis) {
        const Batch own = Slope ? field[axis] * arguments.slope_factor[axis] : field[axis];
        double* const column = arguments.field[axis] + first + k;
        simd::store(column, arguments.add ? own + simd::load(column) : own);
      }
    }
  }
}

}  // namespace

template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope) {
  return with_shape(dimension, degree, [slope]<int Dim, int Degree>() {
    return slope ? gather<Dim, Degree, true> : gather<Dim, Degree, false>;
  });
}

template GatherKernel gather_kernel<simd::isa>(int, int, bool);

}  // namespace sparsepic
