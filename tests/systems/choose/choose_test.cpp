#include <doctest/doctest.h>

#include <cmath>
#include <random>

#include "engine/api/errors.hpp"
#include "systems/choose/estimate.hpp"
#include "systems/shared/splines/density.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

// Calls visit(place, weight) at Gauss's points in each finest cell of the unit square.
template <class Visit>
void integrate_over_square(int cells, const Visit& visit) {
  constexpr std::array places{0.0694318442029737, 0.3300094782075719, 0.6699905217924281, 0.9305681557970263};
  constexpr std::array weights{0.1739274225687269, 0.3260725774312731, 0.3260725774312731,
                               0.1739274225687269};
  for (int i = 0; i < 4 * cells; ++i)
    for (int j = 0; j < 4 * cells; ++j) {
      const int column = i / 4, row = j / 4;
      visit({(column + places[i % 4]) / cells, (row + places[j % 4]) / cells, 0},
            weights[i % 4] * weights[j % 4] / cells / cells);
    }
}

// Of particles of unit weight, as the run itself finds it.
struct RunDensity {
  RunDensity(const std::vector<Particle>& particles, const Overrides& scene)
      : simulation(load_particles(particles, scene)) {
    density.update(simulation->world().mesh,
                   [&](int g) { return simulation->world().view(components::charge, g); });
    splines = density.splines();
  }
  double at(const std::array<double, 3>& place) const { return splines.value_at(place); }
  double squared_norm(int cells) const {
    double sum = 0;
    integrate_over_square(cells, [&](const std::array<double, 3>& place, double weight) {
      sum += weight * at(place) * at(place);
    });
    return sum;
  }

  std::unique_ptr<Simulation> simulation;
  Density density;
  SplineSum splines;
};

Registry with_chooser(unsigned features, const std::function<GridChoice(const Context&)>& choose) {
  Registry registry = builtin_registry();
  registry.add({.phase = "choose",
                .name = "mine",
                .summary = "",
                .install = [choose](Setup& setup) { setup.choose_grids({}, choose); },
                .features = features});
  return registry;
}

}  // namespace

TEST_CASE("the estimate is the definition's, for each method, degree and kind of axis") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  std::vector<Particle> particles(7);
  for (Particle& particle : particles) particle.position = {uniform(random), uniform(random), 0};
  const double count = 7;

  for (Overrides scene : {Overrides{"mesh.degree=2"},
                          {"walls.x_low={}", "walls.x_high.field=symmetry"},
                          {"mesh.degree=3", "walls.y_low={}", "walls.y_high={}"},
                          {"mesh.method=hsg", "mesh.degree=2", "walls.x_low={}", "walls.x_high={}"}}) {
    CAPTURE(scene.front());
    scene.insert(scene.end(),
                 {"domain.length=[1, 1]", "mesh.grids=[[2, 0], [1, 1], [0, 2]]", "species.e.charge=1"});
    const RunDensity all(particles, scene);
    double match = 0, own_share = 0, variance = 0;
    for (const Particle& particle : particles) match += all.at(particle.position);
    integrate_over_square(4, [&](const std::array<double, 3>& place, double weight) {
      const RunDensity alone({{place}}, scene);
      own_share += weight * alone.at(place);
      variance += weight * alone.squared_norm(4);
    });

    const Mesh& mesh = all.simulation->world().mesh;
    const Survey survey(mesh, {{2, 1, 0}, {1, 2, 0}});
    Task task;
    task.access.reads(components::position).reads(components::weight);
    Estimate estimate(survey, survey.take(Context(all.simulation->world(), task)));
    estimate.move_to(estimate.surveyed());
    estimate.move_to(members_of(list_grids(mesh)));
    const double risk = (all.squared_norm(4) - 2 * (match - count * own_share)) / count / count;
    CHECK(std::abs(estimate.risk() - risk) < 1e-10);
    CHECK(std::abs(estimate.variance(mesh) - variance / count) < 1e-10);
  }
}

TEST_CASE("a plug-in can choose the grids, and the least ones stay") {
  const auto simulation =
      make_simulation({"mesh.grids=auto", "systems.choose=mine"},
                      with_chooser(with_devices | with_auto_grids, [](const Context& context) {
                        const int level = 3 + static_cast<int>(context.clock().step / 2);
                        return GridChoice{.sets = {{{level, 3, 0}}}, .wait = 2};
                      }));
  simulation->load();
  simulation->start();
  for (int step = 0; step < 4; ++step) simulation->step();
  const std::vector<GridRecord::Use>& uses = simulation->grids().record.uses;
  REQUIRE(uses.size() == 2);
  CHECK(uses[0].grids == GridList{{4, 1, 0}, {3, 3, 0}, {1, 4, 0}});
  CHECK(uses[1].first_step == 2);
  CHECK(list_grids(simulation->world().mesh) == GridList{{4, 3, 0}, {1, 4, 0}});
  CHECK_THROWS_WITH_AS(simulation->step(), doctest::Contains("'choose' chooses the grid (5,3,0)"), RunError);
}

TEST_CASE("a system that has not declared changing grids is refused by name") {
  const Registry registry = with_chooser(with_devices, [](const Context&) { return GridChoice{}; });
  CHECK(scene_error({"systems.choose=mine"}, registry).empty());
  const std::string error = scene_error({"mesh.grids=auto", "systems.choose=mine"}, registry);
  CHECK(mentions(error, "the system 'mine' has not declared that it works with mesh.grids = \"auto\""));
  CHECK(mentions(error, "with_devices | with_auto_grids"));
}

}  // namespace sparsepic::testing
