#include <algorithm>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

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

void merge_moments(const Context& context, int layer, const Merge& merge) {
  const Mesh& mesh = context.mesh();
  const Layer& coarse = mesh.layers[layer];
  const Layer& fine = mesh.layers[coarse.finer];
  const auto add_tile =
      with_shape_and_axis(mesh.dimension, mesh.degree, coarse.axis,
                          []<int Dim, int Degree, int Axis>() { return merge_tile<Dim, Degree, Axis>; });
  const double* const from = context.read(components::moments, coarse.finer).data();
  const std::span<const std::uint8_t> fine_occupied = context.read(components::occupancy, coarse.finer);
  double* const to = context.write(components::moments, layer).data();
  const std::span<std::uint8_t> occupied = context.write(components::occupancy, layer);
  const std::size_t stride = mesh.moment_stride();
  const std::size_t sources = fine.tiles() / coarse.tiles();
  const std::size_t size = fine.tile_size();

  parallel_each(coarse.tiles(), static_cast<double>(sources * size * stride), [&](std::size_t tile) {
    occupied[tile] = 0;
    for (std::size_t k = 0; k < sources; ++k) {
      const std::size_t source = merge.fine_tile(tile, k, sources);
      if (!is_occupied(fine_occupied, source)) continue;
      if (std::exchange(occupied[tile], 1) == 0)
        std::fill_n(to + tile * coarse.tile_size() * stride, coarse.tile_size() * stride, 0.0);
      add_tile(merge, from, to, source * size, size);
    }
  });
}

void install_m2m(Setup& setup) {
  using namespace components;
  const Mesh& mesh = setup.mesh;
  for (int index = 0; index < mesh.layer_count(); ++index) {
    const Layer& layer = mesh.layers[index];
    if (layer.finer < 0) continue;
    setup.add_task(mesh.label(layer.levels),
                   Access()
                       .reads(moments, layer.finer)
                       .reads_if_present(occupancy, layer.finer)
                       .writes(moments, index)
                       .writes(occupancy, index),
                   [index, merge = Merge(mesh, layer)](const Context& context) {
                     merge_moments(context, index, merge);
                   });
  }
}

}  // namespace

void register_m2m(Registry& registry) {
  registry.add(
      {"m2m", "sweeps", "merges moments along one axis at a time, skipping empty tiles", install_m2m});
}

}  // namespace sparsepic
