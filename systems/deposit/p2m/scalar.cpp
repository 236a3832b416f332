#include "systems/shared/boxes/boxes.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

void sum_moments(const Context& context, int leaf) {
  const Mesh& mesh = context.mesh();
  const std::span<double> sums = context.write(components::moments, leaf);
  std::fill(sums.begin(), sums.end(), 0.0);
  for (const SpeciesInfo& species : context.species()) {
    const auto x = context.read(species, components::position, 0);
    const auto y = context.read(species, components::position, 1);
    const auto z = context.read(species, components::position, 2);
    const auto weight = context.read(species, components::weight);
    for (std::size_t i = 0; i < species.count; ++i) {
      const BoxPlace place(mesh, mesh.layers[leaf], {x[i], y.empty() ? 0 : y[i], z.empty() ? 0 : z[i]});
      const double charge = species.charge * species.weight_scale * (weight.empty() ? 1 : weight[i]);
      for (int k = 0; k < mesh.monomials(); ++k)
        sums[place.box * mesh.moment_stride() + moment_slot(mesh.degree, k)] +=
            charge * place.monomial(mesh, k);
    }
  }
}

void install_scalar_p2m(Setup& setup) {
  using namespace components;
  for (const int leaf : setup.mesh.leaves)
    setup.add_task(setup.mesh.label(setup.mesh.layers[leaf].levels),
                   Access().reads(position).reads(weight).writes(moments, leaf),
                   [leaf](const Context& context) { sum_moments(context, leaf); });
}

}  // namespace

void register_scalar_p2m(Registry& registry) {
  registry.add({"p2m", "scalar", "the definition: one particle and moment at a time", install_scalar_p2m});
}

}  // namespace sparsepic
