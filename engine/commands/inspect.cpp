// The commands that look at a scene without running it.
#include <fmt/format.h>

#include <cmath>

#include "engine/commands/commands.hpp"
#include "engine/platform/machine.hpp"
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

// What the run will do that the scene does not spell out.
void print_notes(const Scene& scene) {
  const auto note = [](const std::string& text) { fmt::print("# note: {}\n", text); };
  note("the box is periodic, so a particle that leaves by one side comes back by the other");
  if (const double charge = mean_charge_density(scene); charge != 0)
    note(fmt::format(
        "a fixed, uniform background of charge density {:+.6g} is added to neutralise the species", -charge));
  if (scene.mesh.method != Method::full && scene.mesh.min_level < scene.mesh.level)
    note("a sparse grid's density can dip below zero where particles are few or an edge is sharp");
  if (scene.mesh.dimension == 2) note("in 2D, charges and energies are per unit length along z");
  const OutputSpec& output = scene.output;
  if ((output.fields_every > 0 || output.pictures_every > 0) && output.level < scene.mesh.level)
    note(
        fmt::format("fields are written at output.level = {}, which is coarser than the mesh", output.level));
  if ((output.fields_every > 0 || output.particles_every > 0) && !scene.units)
    note("without [units], snapshots are in the scene's units, though readers will label them as SI");
  note(fmt::format("the run ends at t = {:.10g}", static_cast<double>(scene.steps) * scene.dt));
}

}  // namespace

std::string with_commas(std::uint64_t number) {
  return number < 1000 ? std::to_string(number)
                       : fmt::format("{},{:03}", with_commas(number / 1000), number % 1000);
}

std::string describe_mesh(const MeshShape& mesh) {
  return fmt::format("{}D {}, level {}, degree {}", mesh.dimension, name_of(mesh.method), mesh.level,
                     mesh.degree);
}

// The findings are comments, so that the whole output is a scene file.
void check_command(Simulation& simulation) {
  const Scene& scene = simulation.scene();
  const Mesh& mesh = simulation.world().mesh;
  const double memory = simulation.memory_estimate();
  require_memory(memory);
  fmt::print("{}\n# {}\n# grids: {}, by levels with their coefficients", simulation.resolved_scene(),
             describe_mesh(mesh), mesh.grid_count());
  for (int g = 0; g < mesh.grid_count(); ++g)
    fmt::print("{}  {} {:+}", g % 6 == 0 ? "\n# " : "", mesh.label(mesh.grids[g].levels),
               mesh.grids[g].coefficient);

  std::vector<std::string> leaves;
  std::uint64_t boxes = 0;
  for (const int leaf : mesh.leaves) {
    leaves.push_back(mesh.label(mesh.layers[leaf].levels));
    boxes += mesh.layers[leaf].boxes();
  }
  fmt::print("\n# sparse nodes: {}\n", with_commas(sparse_nodes(mesh)));
  fmt::print("# leaf layers: {}, with {} boxes\n", fmt::join(leaves, " "), with_commas(boxes));
  fmt::print("# particles: {}\n", with_commas(scene.particles()));
  for (const SpeciesSpec& spec : scene.species)
    fmt::print("#   {}: {}\n", toml_key(spec.name), with_commas(spec.count));
  fmt::print("# steps: {}\n# memory: about {}\n", with_commas(scene.steps), format_bytes(memory));
  print_notes(scene);
}

void field_command(Simulation& simulation) {
  simulation.load();
  const std::vector<std::vector<double>> field = simulation.particle_field();
  fmt::print("ex,ey{}\n", field.size() == 3 ? ",ez" : "");
  for (std::size_t row = 0; row < field[0].size(); ++row)
    for (std::size_t axis = 0; axis < field.size(); ++axis)
      fmt::print("{:.16e}{}", field[axis][row], axis + 1 < field.size() ? ',' : '\n');
}

}  // namespace sparsepic
