#include <doctest/doctest.h>

#include <map>
#include <numeric>

#include "systems/shared/means/diagnostic.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

// By the diagnostic's name and the step that ends a window, the sum over the bins of its one measurement.
using WindowTotals = std::map<std::pair<std::string, std::int64_t>, double>;

Registry registry_with(const std::vector<Diagnostic>& diagnostics, WindowTotals& totals) {
  Registry registry = builtin_registry();
  registry.readers.emplace_back([diagnostics](const Options&, Scene& scene) {
    for (const Diagnostic& diagnostic : diagnostics) Diagnostics::add(scene, diagnostic);
  });
  const auto install = [diagnostics, &totals](Setup& setup) {
    for (const Diagnostic& own : diagnostics) {
      const int index = Diagnostics::index_of(setup.scene, own.name);
      setup.add_task(own.name, Access().reads(components::means, index),
                     [&scene = setup.scene, &totals, own, index](const Context& context) {
                       const Clock clock = context.clock();
                       if (clock.stage != Stage::step || clock.row % own.times.every != 0) return;
                       const std::span<const double> bins =
                           WindowMeans(scene, index, context).of(own.measurements[0]);
                       totals[{own.name, clock.row}] = std::reduce(bins.begin(), bins.end());
                     });
    }
  };
  registry.add({"output", "totals", "", install});
  return registry;
}

}  // namespace

TEST_CASE("each diagnostic has windows of its own") {
  WindowTotals totals;
  const Registry registry = registry_with({{"short", {3, 2}, {{Items::particles, "flux_z", Bins::nodes}}},
                                           {"long", {4, 7}, {{Items::particles, "power", Bins::energy}}}},
                                          totals);
  const auto simulation =
      load_particles({{.position = {1, 1}, .weight = 5}},
                     {"mesh.method=full", "external.electric=[0, 0, -2]", "systems.output=totals"}, registry);
  simulation->start();
  for (int step = 0; step < 10; ++step) simulation->step();

  // The velocity along z is 2 t, so its mean is that in the middle of the window.
  CHECK(totals.at({"short", 9}) == doctest::Approx(5 * 2 * 0.85));
  CHECK(totals.at({"long", 8}) == doctest::Approx(5 * 2 * 2 * 0.5));
  CHECK(totals.at({"long", 4}) == doctest::Approx(5 * 2 * 2 * 0.2));
}

}  // namespace sparsepic::testing
