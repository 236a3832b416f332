#include "systems/load/notes.hpp"

#include <fmt/core.h>

#include <cmath>

#include "systems/load/files/particle_file.hpp"

namespace sparsepic {
namespace {

// Zero if the species cancel to round-off.
double mean_charge_density(const Scene& scene) {
  double net = 0, gross = 0;
  for (const SpeciesSpec& spec : scene.species) {
    if (spec.count == 0) continue;
    const double volume = scene.mesh.volume();
    const double density =
        spec.rows ? spec.rows->total_weight.value_or(spec.mean_density * volume) / volume : spec.mean_density;
    net += spec.charge * density;
    gross += std::abs(spec.charge) * density;
  }
  return std::abs(net) > 1e-12 * gross ? net : 0;
}

}  // namespace

void add_model_notes(Setup& setup) {
  const Scene& scene = setup.scene;
  if (!scene.mesh.has_walls())
    setup.note("the domain is periodic, so a particle that leaves by one side comes back by the other");
  for (int axis = 0; scene.mesh.has_walls() && axis < scene.mesh.dimension; ++axis)
    if (!scene.mesh.has_walls(axis)) setup.note(fmt::format("the domain is periodic along {}", "xyz"[axis]));
  if (const double charge = mean_charge_density(scene); charge != 0 && !scene.mesh.has_conductor())
    setup.note(fmt::format(
        "a fixed, uniform background of charge density {:+.6g} is added to neutralise the species", -charge));
  if (setup.mesh.grid_count() > 1)
    setup.note("a sparse grid's density can dip below zero where particles are few or an edge is sharp");
  if (scene.mesh.dimension == 1) setup.note("in 1D, charges and energies are per unit area across x");
  if (scene.mesh.dimension == 2) setup.note("in 2D, charges and energies are per unit length along z");
}

}  // namespace sparsepic
