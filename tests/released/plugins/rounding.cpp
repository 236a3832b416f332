// The tutorial's plug-in, as released.
#include <cmath>
#include <sparsepic/plugin.hpp>

using namespace sparsepic;

void install_rounding(Setup& setup) {
  const double unit = setup.options.get("unit", "0.01").real(Range::positive);
  const Access access = Access().updates(components::electric).after("external");
  setup.add_particle_task("", access, [unit](const Chunk& chunk) {
    for (int axis = 0; axis < 3; ++axis)
      for (double& e : chunk.write(components::electric, axis)) e = unit * std::round(e / unit);
  });
}

SPARSEPIC_PLUGIN(registry) { registry.add({"extra", "rounding", "rounds the field", install_rounding}); }
