#include "systems/direct/kernel.hpp"

#include "systems/shared/simd.hpp"
#include "systems/shared/splines.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::Indices;
using simd::lanes;

template <int Degree>
using Weights = std::array<Batch, Degree + 1>;

template <int Degree, bool Slope>
Weights<Degree> weights_at(Batch offset) {
  constexpr AxisMatrix matrix = Slope ? slope_matrix(Degree) : spline_matrix(Degree);
  constexpr int top = Slope ? Degree - 1 : Degree;
  Weights<Degree> weights;
  for (int i = 0; i <= Degree; ++i) {
    weights[i] = Batch(matrix[i][top]);
    for (int a = top - 1; a >= 0; --a) weights[i] = xsimd::fma(weights[i], offset, Batch(matrix[i][a]));
  }
  return weights;
}

// A stencil is a stack of lines along the fastest axis; this is a line's place on a slower one.
template <int Degree>
constexpr int place_of(int line, int axis) {
  return (axis == 0 ? line : line / (Degree + 1)) % (Degree + 1);
}

template <int Dim, int Degree>
[[gnu::flatten]] void deposit(const Locator& given_grid, const NodeRuns runs, const ReadAxes& given_position,
                              const double* weight, std::size_t rows, const TileSum::Draft draft) {
  constexpr int lines = power(Degree + 1, Dim - 1);
  constexpr std::size_t group = 64;
  const Locator grid = given_grid;
  const ReadAxes position = given_position;
  alignas(64) double shares[lines][Degree + 1][group];
  alignas(64) std::uint32_t tiles[lines][group], starts[group];

  for (std::size_t first = 0; first < rows; first += group) {
    const std::size_t count = rows - first < group ? rows - first : group;
    for (std::size_t row = 0; row < count; row += lanes) {
      Weights<Degree> weights[Dim];
      Indices node[Dim];
      for (int axis = 0; axis < Dim; ++axis) {
        const Batch scaled = simd::load(position[axis] + first + row) * grid.scale[axis];
        const Batch cell = simd::floor(scaled);
        weights[axis] = weights_at<Degree, false>(scaled - cell);
        node[axis] = (simd::to_indices(cell) - nodes_behind(Degree)) & grid.mask[axis];
      }
      simd::store(starts + row, node[Dim - 1] & ((1U << runs.bits) - 1));
      for (int line = 0; line < lines; ++line) {
        Batch share = simd::load(weight + first + row);
        Indices index = node[Dim - 1];
        for (int axis = 0; axis < Dim - 1; ++axis) {
          const std::uint32_t place = place_of<Degree>(line, axis);
          share *= weights[axis][place];
          index |= ((node[axis] + place) & grid.mask[axis]) << grid.shift[axis];
        }
        simd::store(tiles[line] + row, index >> runs.bits);
        for (int i = 0; i <= Degree; ++i) simd::store(shares[line][i] + row, share * weights[Dim - 1][i]);
      }
    }
    for (std::size_t row = 0; row < count; ++row)
      for (int line = 0; line < lines; ++line) {
        double* nodes = draft.pool + (draft.slot(tiles[line][row]) * runs.length + starts[row]);
        for (int i = 0; i <= Degree; ++i) nodes[i] += shares[line][i][row];
      }
  }
}

template <int Dim, int Degree, bool Slope>
[[gnu::flatten]] void gather(const PaddedGrid& given_grid, const ReadAxes& position, const WriteAxes& field,
                             std::size_t rows, std::span<const double* const> upcoming) {
  constexpr int lines = power(Degree + 1, Dim - 1);
  constexpr int width = Slope ? 1 : Dim;
  constexpr int pairs = ((Degree + 1) * width + 1) / 2;
  const PaddedGrid grid = given_grid;
  alignas(64) double offsets[Dim][chunk_size];
  alignas(64) std::uint32_t corners[chunk_size];

  for (std::size_t row = 0; row < rows; row += lanes) {
    Indices corner{};
    for (int axis = 0; axis < Dim; ++axis) {
      const Batch scaled = simd::load(position[axis] + row) * grid.locator.scale[axis];
      const Batch cell = simd::floor(scaled);
      simd::store(offsets[axis] + row, scaled - cell);
      corner += (simd::to_indices(cell) & grid.locator.mask[axis]) * grid.stride[axis];
    }
    simd::store(corners + row, corner);
  }

  for (std::size_t row = 0; row < rows; row += lanes) {
    simd::prefetch(upcoming, row);
    const double* stencils[lanes];
    for (std::size_t lane = 0; lane < lanes; ++lane) stencils[lane] = grid.values + corners[row + lane];
    Weights<Degree> weights[Dim], slopes[Dim];
    Batch sum[Dim];
    for (int axis = 0; axis < Dim; ++axis) {
      weights[axis] = weights_at<Degree, false>(simd::load(offsets[axis] + row));
      slopes[axis] = weights_at<Degree, Slope>(simd::load(offsets[axis] + row));
      sum[axis] = Batch(0.0);
    }
    for (int line = 0; line < lines; ++line) {
      std::size_t start = 0;
      for (int axis = 0; axis < Dim - 1; ++axis) start += place_of<Degree>(line, axis) * grid.stride[axis];
      std::array<Batch, 2> values[pairs];
      for (int pair = 0; pair < pairs; ++pair) values[pair] = simd::gather_pair(stencils, start + 2 * pair);
      for (int component = 0; component < Dim; ++component) {
        const auto along = [&](int axis, int i) {
          return axis == component ? slopes[axis][i] : weights[axis][i];
        };
        const auto value = [&](int i) {
          const int entry = Slope ? i : i * Dim + component;
          return values[entry / 2][entry % 2];
        };
        Batch part = along(Dim - 1, 0) * value(0);
        for (int i = 1; i <= Degree; ++i) part = xsimd::fma(along(Dim - 1, i), value(i), part);
        Batch across = along(0, place_of<Degree>(line, 0));
        if (Dim == 3) across *= along(1, place_of<Degree>(line, 1));
        sum[component] = xsimd::fma(across, part, sum[component]);
      }
    }
    for (int axis = 0; axis < Dim; ++axis)
      simd::store(field[axis] + row,
                  xsimd::fma(sum[axis], Batch(grid.factor[axis]), simd::load(field[axis] + row)));
  }
}

}  // namespace

template <Isa>
DepositKernel deposit_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return deposit<Dim, Degree>; });
}

template <Isa>
GatherKernel gather_kernel(int dimension, int degree, bool slope) {
  return with_shape(dimension, degree, [slope]<int Dim, int Degree>() {
    return slope ? gather<Dim, Degree, true> : gather<Dim, Degree, false>;
  });
}

template DepositKernel deposit_kernel<simd::isa>(int, int);
template GatherKernel gather_kernel<simd::isa>(int, int, bool);

}  // namespace sparsepic
