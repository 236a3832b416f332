#include "systems/deposit/direct/kernel.hpp"

#include "systems/simd/locate_simd.hpp"

namespace sparsepic {
namespace {

using simd::Batch;
using simd::Bits;

// A stencil is a stack of lines along the fastest axis.
template <int Dim, int Degree>
[[gnu::flatten]] void deposit(const LineIndex& given_grid, const int run_bits, const ReadAxes& given_position,
                              const double* weight, std::size_t rows, const TileSum::Draft draft) {
  constexpr int lines = power(Degree + 1, Dim - 1);
  constexpr std::size_t group = 64;
  const LineIndex grid = given_grid;
  const ReadAxes position = given_position;
  alignas(64) double along[Degree + 1][group], across[lines][group];
  alignas(64) std::uint64_t starts[lines][group], tiles[lines][group];

  for (std::size_t first = 0; first < rows; first += group) {
    const std::size_t count = rows - first < group ? rows - first : group;
    for (std::size_t row = 0; row < count; row += simd::lanes) {
      std::array<Batch, Degree + 1> weights[Dim];
      Bits cell[Dim];
      for (int axis = 0; axis < Dim; ++axis) {
        const simd::AxisPlace place = simd::locate(grid.locator, axis, position[axis] + first + row);
        weights[axis] = simd::spline_weights<Degree>(place.offset);
        cell[axis] = place.index;
      }
      const auto node = [&](int axis, int i) {
        return (cell[axis] +
                ((static_cast<std::uint64_t>(i) << grid.locator.shift[axis]) - grid.behind[axis])) &
               grid.wrap[axis];
      };
      for (int i = 0; i <= Degree; ++i) simd::store(along[i] + row, weights[Dim - 1][i]);
      for (int line = 0; line < lines; ++line) {
        Batch share = simd::load(weight + first + row);
        Bits index = node(Dim - 1, 0);
        for (int axis = 0, rest = line; axis < Dim - 1; ++axis, rest /= Degree + 1) {
          share *= weights[axis][rest % (Degree + 1)];
          index |= node(axis, rest % (Degree + 1));
        }
        simd::store(across[line] + row, share);
        simd::store(tiles[line] + row, index >> run_bits);
        simd::store(starts[line] + row, index + (index >> run_bits) * Degree);
      }
    }
    for (std::size_t row = 0; row < count; ++row) {
      double shares[Degree + 1];
      for (int i = 0; i <= Degree; ++i) shares[i] = along[i][row];
      for (int line = 0; line < lines; ++line) {
        double* nodes = draft.origin(tiles[line][row]) + starts[line][row];
        const double share = across[line][row];
        for (int i = 0; i <= Degree; ++i) nodes[i] += share * shares[i];
      }
    }
  }
}

}  // namespace

template <Isa>
DepositKernel deposit_kernel(int dimension, int degree) {
  return with_shape(dimension, degree, []<int Dim, int Degree>() { return deposit<Dim, Degree>; });
}

template DepositKernel deposit_kernel<simd::isa>(int, int);

}  // namespace sparsepic
