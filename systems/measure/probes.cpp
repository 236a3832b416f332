#include "systems/measure/probes.hpp"

#include <algorithm>
#include <cmath>

#include "engine/api/plan.hpp"
#include "systems/shared/splines/density.hpp"
#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

double unsigned_charge_density(const Context& context) {
  double total = 0;
  for (const SpeciesInfo& species : context.species())
    total += std::abs(species.charge) * species.total_weight;
  return context.mesh().geometry().mean_density(total);
}

Sample sample_density(const Context& context, const Levels& levels) {
  Density density;
  density.update(context);
  return {density.splines().sample(levels), unsigned_charge_density(context)};
}

Sample sample_field(const Context& context, const Levels& levels) {
  const Mesh& mesh = context.mesh();
  const double side = *std::min_element(mesh.length.begin(), mesh.length.begin() + mesh.dimension);
  Sample sample{{}, unsigned_charge_density(context) * side / mesh.permittivity};
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    const std::vector<double> values = field_sum(context, axis).sample(levels);
    sample.values.insert(sample.values.end(), values.begin(), values.end());
  }
  return sample;
}

}  // namespace

void install_probes(Setup& setup) {
  setup.plan().probes = {{"rho", Access().reads(components::charge), sample_density},
                         {"E", Access().reads(field_source(setup.mesh)), sample_field}};
}

}  // namespace sparsepic
