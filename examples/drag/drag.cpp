// Adds a system: a neutral gas that slows the particles, dv/dt = -rate * v.
//
//   sparsepic run SCENE --plugin libdrag.so --set 'systems.extra=[{ use = "drag", rate = 0.1 }]'
//
// Each particle keeps the energy that it has lost in a column of its own, and the history gets their sum.
#include <cmath>
#include <sparsepic/plugin.hpp>

namespace {

using namespace sparsepic;
using components::velocity;
using components::weight;

void install_drag(Setup& setup) {
  const double rate = setup.options.required("rate").real(Range::non_negative);
  const double decay = std::exp(-rate * setup.scene.dt);
  const Column lost = setup.add_column("lost_energy");

  setup.add_particle_task("", Access().updates(velocity).updates(lost).after("push"),
                          [=](const Chunk& chunk) {
                            const std::span<double> energy = chunk.write(lost);
                            for (int axis = 0; axis < 3; ++axis) {
                              const std::span<double> v = chunk.write(velocity, axis);
                              for (std::size_t i = 0; i < chunk.count; ++i) {
                                energy[i] += chunk.species->mass / 2 * v[i] * v[i] * (1 - decay * decay);
                                v[i] *= decay;
                              }
                            }
                          });

  setup.add_history_sum("drag_loss", Access().reads(lost).reads(weight),
                        [=](const Chunk& chunk) {
                          const std::span<const double> energy = chunk.read(lost), w = chunk.read(weight);
                          double sum = 0;
                          for (std::size_t i = 0; i < chunk.count; ++i) sum += w[i] * energy[i];
                          return chunk.species->weight_scale * sum;
                        },
                        {.unit = "energy", .group = "Energy lost to the drag"});
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  registry.add({.phase = "extra",
                .name = "drag",
                .summary = "slows particles as a neutral gas would",
                .install = install_drag,
                .features = with_devices | with_auto_grids | with_slope_field});
}
