#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "systems/shared/sampling/uniforms.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

constexpr int drawn_count = 20'000;
// Four standard errors of the mean of something with unit variance.
const double noise = 4 / std::sqrt(drawn_count);

std::vector<Particle> draw(Overrides overrides, std::size_t species = 0) {
  overrides.insert(overrides.begin(),
                   {"species.e.particles=" + std::to_string(drawn_count), "domain.length=[1,1]"});
  const auto simulation = make_simulation(overrides);
  simulation->load();
  return particles_of(*simulation, species);
}

double mean_of(const std::vector<Particle>& particles,
               const std::function<double(const Particle&)>& quantity) {
  double sum = 0;
  for (const Particle& particle : particles) sum += quantity(particle);
  return sum / static_cast<double>(particles.size());
}

double radius_from(const Particle& p, double x, double y, double z = 0) {
  return std::hypot(p.position[0] - x, p.position[1] - y, p.position[2] - z);
}

TEST_CASE("sharp and narrow densities are followed, and empty regions stay empty") {
  for (const std::string loading : {"species.e.loading=random", "species.e.loading=quiet"}) {
    CAPTURE(loading);
    const auto ring = draw({loading, "species.e.density=abs(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3) < 0.005"});
    CHECK(mean_of(ring, [](auto& p) { return std::abs(radius_from(p, 0.5, 0.5) - 0.3) > 0.005 + 1e-12; }) ==
          0);
    CHECK(std::abs(mean_of(ring, [](auto& p) { return std::abs(radius_from(p, 0.5, 0.5) - 0.3) / 0.005; }) -
                   0.5) < 0.3 * noise);

    const auto ball = draw(
        {loading, "domain.length=[1,1,1]", "species.e.density=(x-0.3)^2 + (y-0.6)^2 + (z-0.7)^2 < 0.02^2"});
    CHECK(mean_of(ball, [](auto& p) { return radius_from(p, 0.3, 0.6, 0.7) > 0.02 + 1e-12; }) == 0);
    CHECK(std::abs(mean_of(ball, [](auto& p) { return std::pow(radius_from(p, 0.3, 0.6, 0.7) / 0.02, 3); }) -
                   0.5) < 0.3 * noise);

    // The spike holds half of the particles.
    const auto spike = draw({loading, "constants.s=0.001",
                             "species.e.density=1 + exp(-((x-0.41)^2 + (y-0.23)^2) / (2*s^2)) / (2*pi*s^2)"});
    const double within_sigma = (1 - std::exp(-0.5)) / 2;
    CHECK(std::abs(mean_of(spike, [](auto& p) { return radius_from(p, 0.41, 0.23) < 0.001; }) -
                   within_sigma) < 0.4 * noise);

    const auto step = draw({loading, "species.e.density=x <= 0.25 ? 3 : (x < 0.7 ? 0 : 2.5)"});
    CHECK(mean_of(step, [](auto& p) { return p.position[0] > 0.25 && p.position[0] < 0.7; }) == 0);
    CHECK(std::abs(mean_of(step, [](auto& p) { return p.position[0] <= 0.25; }) - 0.5) < 0.5 * noise);
  }
}

TEST_CASE("velocities have each axis's drift and thermal speed, at the particle's place") {
  const auto particles = draw({"species.e.thermal_speed=[0.5, 'x', 0]", "species.e.drift=[2, 0, 'y']"});
  const auto vx = [](const Particle& p) { return (p.velocity[0] - 2) / 0.5; };
  const auto vy = [](const Particle& p) { return p.velocity[1] / p.position[0]; };
  CHECK(std::abs(mean_of(particles, vx)) < noise);
  CHECK(std::abs(mean_of(particles, [&](auto& p) { return vx(p) * vx(p); }) - 1) < std::sqrt(2) * noise);
  CHECK(std::abs(mean_of(particles, [&](auto& p) { return std::pow(vy(p), 4); }) - 3) <
        std::sqrt(96) * noise);
  CHECK(std::abs(mean_of(particles, [&](auto& p) { return vx(p) * vy(p); })) < noise);
  CHECK(mean_of(particles, [](auto& p) { return std::abs(p.velocity[2] - p.position[1]); }) < 1e-15);
}

TEST_CASE("quiet loading is far more even than chance, in position and velocity together") {
  const auto particles = draw({"species.e.loading=quiet", "domain.length=[1,1,1]",
                               "species.e.thermal_speed=1", "species.e.density=1 + 0.2*cos(2*pi*(x + y))"});
  const auto wave = [](double turns) { return std::cos(2 * std::numbers::pi * turns); };
  CHECK(std::abs(mean_of(particles, [&](auto& p) { return wave(p.position[0] + p.position[1]); }) - 0.1) <
        noise / 40);
  for (int axis = 0; axis < 3; ++axis) {
    CHECK(std::abs(mean_of(particles, [&](auto& p) { return p.velocity[axis] * p.velocity[axis]; }) - 1) <
          noise / 20);
    for (int other = 0; other < 3; ++other)
      CHECK(std::abs(mean_of(particles, [&](auto& p) {
              return wave(p.position[other]) * p.velocity[axis];
            })) < noise / 20);
  }
}

TEST_CASE("another seed or species changes positions and velocities; another species' presence does not") {
  for (const std::string loading : {"'random'", "'quiet'"}) {
    const std::string kind = "={particles=100, thermal_speed=1, loading=" + loading + "}";
    const auto first = draw({"species.e" + kind});
    const auto share_anything = [&](const std::vector<Particle>& other) {
      for (std::size_t i = 0; i < first.size(); ++i)
        for (int axis = 0; axis < 3; ++axis)
          if (first[i].velocity[axis] == other[i].velocity[axis] ||
              first[i].position[axis % 2] == other[i].position[axis % 2])
            return true;
      return false;
    };
    CHECK(!share_anything(draw({"species.e" + kind, "seed=2"})));
    CHECK(!share_anything(draw({"species.e" + kind, "species.i" + kind}, 1)));
    CHECK(draw({"species={}", "species.i" + kind, "species.e" + kind}, 1)[99].velocity == first[99].velocity);
  }
}

TEST_CASE("the normal quantile inverts the error function") {
  double worst = 0;
  for (int i = -5000; i <= 5000; ++i)
    worst = std::max(worst, std::abs(normal_quantile(std::erfc(-i * 1e-3 / std::sqrt(2)) / 2) - i * 1e-3));
  CHECK(worst < 1e-8);
}

TEST_CASE("a weight is mean density times volume over count") {
  CHECK(draw({"domain.length=[3,2]", "species.e.mean_density=5", "species.e.density=7*x"})[0].weight ==
        5 * 6.0 / drawn_count);
}

TEST_CASE("a coarse step or mesh draws a warning") {
  const auto warnings = [](const Overrides& overrides) {
    const auto simulation = make_simulation(overrides);
    std::string all;
    for (const std::string& warning : simulation->blueprint().warnings()) all += warning;
    return all;
  };
  CHECK(warnings({"species.e.thermal_speed=1", "external.magnetic=[0,0,9]"}).empty());
  CHECK(mentions(warnings({"species.e.density=x < 3/64"}), "peak plasma frequency 8;"));
  CHECK(mentions(warnings({"external.magnetic=[0,'4*x',0]"}), "cyclotron frequency 12 of 'e'"));
  CHECK(mentions(warnings({"species.e.thermal_speed=3/160"}), "10 times the Debye length"));
  CHECK(mentions(warnings({"species.e.thermal_speed=3/160"}), "will heat"));
  CHECK(
      mentions(warnings({"species.e.thermal_speed=3/160", "mesh.field=slope"}), "short waves will be wrong"));
  CHECK(mentions(load_particles({{.weight = 600}}, {})->blueprint().warnings().back(),
                 "peak plasma frequency 10;"));
}

}  // namespace
}  // namespace sparsepic::testing
