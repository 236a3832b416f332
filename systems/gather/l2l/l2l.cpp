#include <algorithm>

#include "engine/api/parallel.hpp"
#include "systems/shared/boxes/sweep.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

using components::locals;
using components::occupancy;

// Adds a parent's polynomial, as its child sees it, to the child's: the transpose of a lower triangle.
template <int Dim, int Degree, int Axis>
void add_restricted(const AxisMatrix& shift, const double* __restrict parent, double* __restrict child) {
  constexpr int stride = Dim * power(Degree + 1, Axis);
  for (int outer = 0; outer < Dim * power(Degree + 1, Dim); outer += stride * (Degree + 1))
    for (int b = 0; b <= Degree; ++b)
      for (int inner = outer; inner < outer + stride; ++inner) {
        double sum = b == 0 ? parent[inner] : shift[b][b] * parent[inner + b * stride];
        for (int a = b + 1; a <= Degree; ++a) sum += shift[a][b] * parent[inner + a * stride];
        child[inner + b * stride] += sum;
      }
}

template <int Dim, int Degree, int Axis>
void add_parents(const Merge& merge, const double* from, double* to, std::size_t first, std::size_t count) {
  constexpr std::size_t stride = Dim * power(Degree + 1, Dim);
  merge.for_each_box(first, count, [&](std::size_t box, std::size_t parent, const AxisMatrix& shift) {
    add_restricted<Dim, Degree, Axis>(shift, from + parent * stride, to + box * stride);
  });
}

// The transpose of an M2M merge.
struct Descent {
  int layer;
  Merge merge;
  void (*add)(const Merge&, const double*, double*, std::size_t, std::size_t);

  Descent(const Mesh& mesh, int coarse)
      : layer(coarse),
        merge(mesh, mesh.layers[coarse]),
        add(with_shape_and_axis(
            mesh.dimension, mesh.degree, mesh.layers[coarse].axis,
            []<int Dim, int Degree, int Axis>() { return add_parents<Dim, Degree, Axis>; })) {}
};

void carry_down(const Context& context, int index, const std::vector<Descent>& descents) {
  const Layer& layer = context.mesh().layers[index];
  const std::span<const std::uint8_t> occupied = context.read(occupancy, index);
  double* to = context.write(locals, index).data();
  std::array<const double*, 3> from{};
  for (std::size_t i = 0; i < descents.size(); ++i) from[i] = context.read(locals, descents[i].layer).data();
  const std::size_t size = layer.tile_size();
  const std::size_t length = size * context.mesh().local_stride();

  parallel_each(layer.tiles(), static_cast<double>(length), [&](std::size_t tile) {
    if (!is_occupied(occupied, tile)) return;
    if (layer.grid < 0) std::fill_n(to + tile * length, length, 0.0);
    for (std::size_t i = 0; i < descents.size(); ++i)
      descents[i].add(descents[i].merge, from[i], to, tile * size, size);
  });
}

void install_l2l(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int index = 0; index < mesh.layer_count(); ++index) {
    const Layer& layer = mesh.layers[index];
    if (layer.coarser.empty()) continue;
    Access access;
    access.reads_if_present(occupancy, index);
    if (layer.grid < 0)
      access.writes(locals, index);
    else
      access.updates(locals, index);
    std::vector<Descent> descents;
    for (const int coarse : layer.coarser) {
      access.reads(locals, coarse);
      descents.emplace_back(mesh, coarse);
    }
    setup.add_task(mesh.label(layer.levels), access,
                   [index, descents](const Context& context) { carry_down(context, index, descents); });
  }
}

}  // namespace

void register_l2l(Registry& registry) {
  registry.add(
      {"l2l", "sweeps", "carries the polynomials down to the leaves, as the transpose of m2m", install_l2l});
}

}  // namespace sparsepic
