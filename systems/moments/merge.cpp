#include <algorithm>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/moments/moments.hpp"

namespace sparsepic {
namespace {

// Adds a child's moments, as its parent sees them, to the parent's. A shift is lower triangular.
template <int Dim, int Degree, int Axis>
void add_shifted(const AxisMatrix& shift, const double* __restrict child, double* __restrict parent) {
  constexpr int size = moment_slot(Degree, power(Degree + 1, Dim));
  constexpr int stride = moment_slot(Degree, power(Degree + 1, Axis));
  for (int outer = 0; outer < size; outer += moment_slot(Degree, power(Degree + 1, Axis + 1)))
    for (int a = 0; a <= Degree; ++a)
      for (int inner = outer; inner < outer + stride; ++inner) {
        double sum = a == 0 ? child[inner] : shift[a][0] * child[inner];
        for (int b = 1; b <= a; ++b) sum += shift[a][b] * child[inner + b * stride];
        parent[inner + a * stride] += sum;
      }
}

template <int Dim, int Degree, int Axis>
void merge_tile(const Merge& merge, const double* from, double* to, std::size_t first, std::size_t count) {
  constexpr std::size_t stride = moment_slot(Degree, power(Degree + 1, Dim));
  merge.for_each_box(first, count, [&](std::size_t box, std::size_t parent, const AxisMatrix& shift) {
    add_shifted<Dim, Degree, Axis>(shift, from + box * stride, to + parent * stride);
  });
}

}  // namespace

void merge_moments(const Mesh& mesh, int layer, const Merge& merge, const LayerMoments<const double>& finer,
                   const LayerMoments<double>& merged) {
  const Layer& coarse = mesh.layers[layer];
  const Layer& fine = mesh.layers[coarse.finer];
  const auto add_tile =
      with_shape_and_axis(mesh.dimension, mesh.degree, coarse.axis,
                          []<int Dim, int Degree, int Axis>() { return merge_tile<Dim, Degree, Axis>; });
  double* const to = merged.values.data();
  const std::size_t stride = mesh.moment_stride();
  const std::size_t sources = fine.tiles() / coarse.tiles();
  const std::size_t size = fine.tile_size();

  parallel_each(coarse.tiles(), static_cast<double>(sources * size * stride), [&](std::size_t tile) {
    merged.occupied[tile] = 0;
    for (std::size_t k = 0; k < sources; ++k) {
      const std::size_t source = merge.fine_tile(tile, k, sources);
      if (!is_occupied(finer.occupied, source)) continue;
      if (std::exchange(merged.occupied[tile], 1) == 0)
        std::fill_n(to + tile * coarse.tile_size() * stride, coarse.tile_size() * stride, 0.0);
      add_tile(merge, finer.values.data(), to, source * size, size);
    }
  });
}

}  // namespace sparsepic
