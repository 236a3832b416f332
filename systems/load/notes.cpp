#include "systems/load/notes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <string>
#include <vector>

#include "systems/shared/surfaces/surfaces.hpp"
#include "systems/shared/units/si_units.hpp"

namespace sparsepic {
namespace {

// Zero if the species cancel to round-off.
double mean_charge_density(const Scene& scene) {
  double net = 0, gross = 0;
  for (const SpeciesSpec& spec : scene.species) {
    if (spec.count == 0) continue;
    const double density =
        spec.weight ? scene.mesh.geometry().mean_density(*spec.weight * static_cast<double>(spec.count))
                    : spec.mean_density;
    net += spec.charge * density;
    gross += std::abs(spec.charge) * density;
  }
  return std::abs(net) > 1e-12 * gross ? net : 0;
}

void note_periodic_axes(Setup& setup) {
  const MeshShape& mesh = setup.scene.mesh;
  std::vector<std::string> axes;
  for (int axis = 0; axis < mesh.dimension; ++axis)
    if (!mesh.has_walls(axis)) axes.push_back(mesh.geometry().axis_name(axis));
  if (axes.empty()) return;
  setup.note(
      fmt::format("the domain is periodic{}, so a particle that leaves by one side comes back by the other",
                  mesh.has_walls() ? fmt::format(" along {}", fmt::join(axes, " and ")) : ""));
}

void note_background(Setup& setup) {
  const Scene& scene = setup.scene;
  const auto* surfaces = scene.find<Surfaces>();
  const auto takes_up_charge = [](const Surface& surface) {
    return surface.kind == Surface::Kind::conductor && !surface.is_floating;
  };
  if (surfaces != nullptr && surfaces->any(takes_up_charge)) return;
  if (surfaces != nullptr && surfaces->is_beyond_plain_walls())
    setup.note(
        "no conductor has a given potential, so a uniform background neutralises the net charge at every "
        "step");
  else if ((scene.features & with_births) != 0)
    setup.note("without a conducting wall, a uniform background neutralises the net charge at every step");
  else if (const double charge = mean_charge_density(scene); charge != 0)
    setup.note(fmt::format(
        "a fixed, uniform background of charge density {:+.6g}{} is added to neutralise the species", -charge,
        si_suffix(scene, "C/m^3")));
}

}  // namespace

void add_model_notes(Setup& setup) {
  const Scene& scene = setup.scene;
  note_periodic_axes(setup);
  note_background(setup);
  if (setup.mesh.grid_count() > 1)
    setup.note("a sparse grid's density can dip below zero where particles are few or an edge is sharp");
  if (scene.mesh.dimension == 2)
    setup.note(fmt::format("in 2D, charges and energies are per {} along z",
                           scene.is_si() ? "metre" : "unit length"));
  if (scene.mesh.dimension == 1)
    setup.note(fmt::format("in 1D, charges and energies are per {} across x",
                           scene.is_si() ? "square metre" : "unit area"));
}

}  // namespace sparsepic
