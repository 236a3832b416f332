#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "engine/api/errors.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

Particle advance(const Particle& particle, const Overrides& overrides, int steps,
                 Isa isa = supported_isas().back()) {
  const auto simulation = load_particles({particle}, overrides, builtin_registry(), isa);
  simulation->start();
  for (int step = 0; step < steps; ++step) simulation->step();
  return particles_of(*simulation)[0];
}

constexpr double negligible = 1e-30;

TEST_CASE("a particle that crosses the box many times in a step lands in the right place") {
  for (const Isa isa : supported_isas()) {
    const Particle moved = advance({{1, 1, 0.5}, {7 * 3 + 0.5, -1000 * 2 - 1.25, -3}, negligible},
                                   {"time.dt=1", "domain.length=[3,2,1]"}, 1, isa);
    CHECK(moved.position[0] == doctest::Approx(1.5).epsilon(1e-13));
    CHECK(moved.position[1] == doctest::Approx(1.75).epsilon(1e-13));
    CHECK(moved.position[2] == doctest::Approx(0.5).epsilon(1e-13));
    for (const double speed : {-1e-20, 3.0, -3.0, 1e18, -1e300}) {
      const double x = advance({{}, {speed, 0, 0}, 0}, {"time.dt=1"}, 1, isa).position[0];
      CHECK((x >= 0 && x < 3));
    }
  }
}

TEST_CASE("the exact push follows the orbit in uniform fields at any step") {
  // Across B, w = v_x + i v_y turns about the drift -i E / B; along B the particle falls.
  const std::complex<double> start(0.5, 0.1), i(0, 1);
  for (const double magnetic : {2.0, -40.0, 1e-2})
    for (const double dt : {0.01, 0.7}) {
      const double t = 5 * dt;
      const std::complex<double> drift = -i * 0.3 / magnetic;
      const std::complex<double> across =
          drift * t + (start - drift) * (std::exp(i * magnetic * t) - 1.0) / (i * magnetic);
      const Particle moved =
          advance({{8, 8, 8}, {0.5, 0.1, 0.2}, 0},
                  {"systems.push=exact", "domain.length=[16,16,16]", fmt::format("time.dt={}", dt),
                   "external.electric=[0.3,0,0.1]", fmt::format("external.magnetic=[0,0,{}]", magnetic)},
                  5);
      CHECK(std::abs(std::complex(moved.position[0] - 8, moved.position[1] - 8) - across) < 1e-12);
      CHECK(std::abs(moved.position[2] - (8 + 0.2 * t - 0.1 * t * t / 2)) < 1e-12);
    }
}

TEST_CASE("the exact push closes a tilted orbit, and refuses a field that varies") {
  // |B| = 3, so three steps are one turn, and only the motion along B is left.
  const Particle moved = advance(
      {{8, 8, 8}, {1, 0, 0}, 0},
      {"systems.push=exact", "domain.length=[16,16,16]", "time.dt='2*pi/9'", "external.magnetic=[1,2,2]"}, 3);
  for (int axis = 0; axis < 3; ++axis)
    CHECK(std::abs(moved.position[axis] - 8 - (axis == 0 ? 1 : 2) / 9.0 * 2 * std::numbers::pi / 3) < 1e-13);
  CHECK(mentions(scene_error({"systems.push=exact", "external.magnetic=[0,0,'x']"}), "uniform"));
}

TEST_CASE("a test particle gyrates and drifts as theory says, whichever way B points") {
  // In the plane across B, w = v_a + i v_b turns about the drift -i E / B by 2 atan(B dt / 2) a step.
  constexpr double field = 0.3, magnetic = 2, dt = 0.01;
  constexpr int steps = 200;
  const std::complex<double> start(0.5, 0.1), drift(0, -field / magnetic), i(0, 1);
  const std::complex<double> displacement =
      drift * (steps * dt) + (start - drift) * (std::exp(i * (magnetic * steps * dt)) - 1.0) / (i * magnetic);

  for (const Isa isa : supported_isas())
    for (const int dimension : {2, 3})
      for (int along = 0; along < 3; ++along)
        for (const char* tail : {"", "+0*x"}) {  // the second takes the path of a varying field
          const int a = (along + 1) % 3, b = (along + 2) % 3;
          std::array<std::string, 3> electric{"0", "0", "0"}, magnet = electric;
          electric[a] = fmt::format("'{}{}'", field, tail);
          magnet[along] = fmt::format("'{}{}'", magnetic, tail);
          Particle particle{{5, 5, 5}, {}, negligible};
          particle.velocity[a] = start.real();
          particle.velocity[b] = start.imag();
          particle.velocity[along] = 0.25;
          const Particle moved =
              advance(particle,
                      {dimension == 2 ? "domain.length=[10,10]" : "domain.length=[10,10,10]", "mesh.level=1",
                       fmt::format("time.dt={}", dt),
                       fmt::format("external.electric=[{},{},{}]", electric[0], electric[1], electric[2]),
                       fmt::format("external.magnetic=[{},{},{}]", magnet[0], magnet[1], magnet[2])},
                      steps, isa);

          std::array<double, 3> expected;
          expected[a] = 5 + displacement.real();
          expected[b] = 5 + displacement.imag();
          expected[along] = 5 + 0.25 * steps * dt;
          // The phase lags by (B dt)^2 / 12 of 4 radians, on a radius of 0.28.
          for (int axis = 0; axis < dimension; ++axis)
            CHECK(std::abs(moved.position[axis] - expected[axis]) < 1e-4);
          const std::complex<double> velocity(moved.velocity[a], moved.velocity[b]);
          const double phase = 2 * (steps * std::atan(magnetic * dt / 2) - std::atan(magnetic * dt / 4));
          CHECK(std::abs(velocity - drift - (start - drift) * std::exp(i * phase)) < 1e-12);
        }
}

TEST_CASE("external fields are taken at the particle's place and time") {
  // x'' = -(x - 1.5) and y'' = -cos(t), from rest.
  const Particle moved = advance({{2, 1.5}, {}, negligible},
                                 {"external.electric=['x - 1.5', 'cos(t)', 0]", "time.dt=0.01"}, 100);
  CHECK(std::abs(moved.position[0] - (1.5 + 0.5 * std::cos(1))) < 1e-5);
  CHECK(std::abs(moved.position[1] - (0.5 + std::cos(1))) < 1e-5);
}

TEST_CASE("a particle that stops being finite ends the run, with the step and the species") {
  for (const Isa isa : supported_isas())
    for (const char* field :
         {"external.electric=['(t > 0.25)*1e308', 0, 0]", "external.electric=[0, 0, '(t > 0.25)*1e308']"})
      CHECK_THROWS_WITH_AS(advance({}, {field, "species.e.mass=1e-3", "species.e.mean_density=0"}, 10, isa),
                           "at step 3, a position, velocity or field of the species 'e' is no longer finite",
                           RunError);
}

}  // namespace
}  // namespace sparsepic::testing
