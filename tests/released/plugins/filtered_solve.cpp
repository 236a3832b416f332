// Replaces a phase: the finite-difference solve, followed by binomial smoothing along each axis of each grid.
//
//   sparsepic compare SCENE --plugin libfiltered_solve.so --with systems.solve=filtered
//
// Each pass multiplies a wave by cos^2(k h / 2), which removes the shortest and keeps the long ones.
#include <sparsepic/plugin.hpp>
#include <vector>

namespace {

using namespace sparsepic;
using components::field;
using components::potential;

// `values` may hold several components, one after the other.
void smooth(std::span<double> values, const Grid& grid, int axis) {
  const std::size_t step = std::size_t{1} << grid.shift(axis);
  const std::size_t mask = (step << grid.levels[axis]) - step;  // this axis's bits in a node's index
  const std::vector<double> old(values.begin(), values.end());
  for (std::size_t node = 0; node < old.size(); ++node) {
    const std::size_t line = node & ~mask;
    values[node] =
        (old[line | ((node - step) & mask)] + 2 * old[node] + old[line | ((node + step) & mask)]) / 4;
  }
}

void install_filtered(Setup& setup) {
  const std::int64_t passes = setup.options.get("passes", "1").integer(0, 100);
  setup.install("solve", "fd");
  for (int g = 0; g < setup.mesh.grid_count(); ++g) {
    const Grid& grid = setup.mesh.grids[g];
    setup.add_task("filter " + setup.mesh.label(grid.levels),
                   Access().updates(potential, g).updates(field, g), [=](const Context& context) {
                     for (std::int64_t pass = 0; pass < passes; ++pass)
                       for (int axis = 0; axis < context.mesh().dimension; ++axis) {
                         smooth(context.write(potential, g), grid, axis);
                         smooth(context.write(field, g), grid, axis);
                       }
                   });
  }
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  registry.add({"solve",
                "filtered",
                "finite differences, then binomial smoothing",
                install_filtered,
                {Method::sgct, Method::full}});
}
