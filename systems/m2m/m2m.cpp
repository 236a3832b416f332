#include <algorithm>
#include <utility>

#include "systems/builtin.hpp"
#include "systems/shared/parallel.hpp"
#include "systems/shared/sweep.hpp"

namespace sparsepic {
namespace {

using components::moments;
using components::occupancy;

template <int Dim, int Degree, int Axis>
void merge_moments(const Context& context, int index, const Merge& merge) {
  const Mesh& mesh = context.mesh();
  const Layer& coarse = mesh.layers[index];
  const Layer& fine = mesh.layers[coarse.finer];
  const double* from = context.read(moments, coarse.finer).data();
  const std::span<const std::uint8_t> fine_occupied = context.read(occupancy, coarse.finer);
  double* to = context.write(moments, index).data();
  const std::span<std::uint8_t> occupied = context.write(occupancy, index);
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
      for (std::size_t box = source * size; box < (source + 1) * size; ++box) {
        Tensor<Dim, Degree> child;
        std::copy_n(from + box * stride, child.size(), child.begin());
        const Tensor<Dim, Degree> shifted = apply_along<Degree, Axis>(merge.shifts[merge.child(box)], child);
        double* parent = to + merge.parent(box) * stride;
        for (std::size_t m = 0; m < shifted.size(); ++m) parent[m] += shifted[m];
      }
    }
  });
}

void install_m2m(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int index = 0; index < mesh.layer_count(); ++index) {
    const Layer& layer = mesh.layers[index];
    if (layer.finer < 0) continue;
    const auto sweep =
        with_shape_and_axis(mesh.dimension, mesh.degree, layer.axis,
                            []<int Dim, int Degree, int Axis>() { return merge_moments<Dim, Degree, Axis>; });
    setup.add_task(
        mesh.label(layer.levels),
        Access()
            .reads(moments, layer.finer)
            .reads_if_present(occupancy, layer.finer)
            .writes(moments, index)
            .writes(occupancy, index),
        [sweep, index, merge = Merge(mesh, layer)](const Context& context) { sweep(context, index, merge); });
  }
}

}  // namespace

void register_m2m(Registry& registry) {
  registry.add(
      {"m2m", "sweeps", "merges moments along one axis at a time, skipping empty tiles", install_m2m});
}

}  // namespace sparsepic
