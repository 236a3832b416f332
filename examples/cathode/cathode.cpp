// Adds a system that creates particles: a cathode at x_high, which emits as many electrons as the net current
// to the anode at x_low has taken away. That closes the circuit, as in a Hall thruster.
//
//   sparsepic run SCENE --plugin libcathode.so --set 'systems.extra=[{ use = "cathode", temperature = 2 }]'
#include <cmath>
#include <sparsepic/plugin.hpp>

namespace {

using namespace sparsepic;

void install_cathode(Setup& setup) {
  const Scene& scene = setup.scene;
  const std::size_t electrons = scene.species_to_create(setup.options.get("species", "'electrons'"));
  const double temperature = setup.options.required("temperature").real(Range::non_negative);
  const double speed = std::sqrt(temperature * scene.elementary_charge() / scene.species[electrons].mass);

  std::vector<Tally> at_anode;
  at_anode.reserve(scene.species.size());
  for (std::size_t s = 0; s < scene.species.size(); ++s) at_anode.push_back(setup.tally(s, "absorbed_x_low"));
  const Array<double> emitted = setup.add_state("cathode emitted");  // macro-particles, since t = 0
  const RandomStream stream = setup.random_stream("emission");

  setup.add_task("", Access().updates(emitted).creates_particles(), [=](const Context& context) {
    const Mesh& mesh = context.mesh();
    const std::vector<SpeciesInfo> species = context.species();
    double charge = 0;
    for (const SpeciesInfo& one : species) charge += one.charge * context.total(at_anode[one.index]);
    const double due = std::round(charge / (species[electrons].charge * species[electrons].birth_weight));

    Random random(stream, context.clock().step);
    for (double& count = context.write(emitted)[0]; count < due; ++count) {
      Newborn electron{
          electrons, {}, {-random.crossing_speed(speed), speed * random.normal(), speed * random.normal()}};
      electron.position[0] = mesh.finest_cells();
      electron.flight = random.uniform() * context.clock().dt * static_cast<double>(species[electrons].every);
      for (int axis = 1; axis < mesh.dimension; ++axis)
        electron.position[axis] = random.uniform() * mesh.finest_cells();
      context.create(electron);
    }
  });
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  registry.add({.phase = "extra",
                .name = "cathode",
                .summary = "replaces the electrons that the anode's net current takes away",
                .install = install_cathode,
                .features = with_devices | with_subcycling | with_auto_grids | with_slope_field});
}
