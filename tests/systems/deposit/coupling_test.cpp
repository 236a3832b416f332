// The hierarchical coupling against the direct one, and against itself on other covers.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>
#include <random>

#include "tests/support/property.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {
namespace {

constexpr std::array<double, 3> box_length{3, 2, 0.7};

constexpr const char* monomials = "systems.shortcuts=false";

struct Case {
  int dimension, level, min_level, degree;
  std::string method;

  Overrides scene(const Overrides& more) const {
    Overrides all{
        fmt::format("domain.length=[{}]", fmt::join(box_length.begin(), box_length.begin() + dimension, ",")),
        fmt::format("mesh={{method='{}', level={}, min_level={}, degree={}}}", method, level, min_level,
                    degree)};
    all.insert(all.end(), more.begin(), more.end());
    return all;
  }
};

enum class Layout { scattered, awkward, one_box };

std::vector<Particle> make_particles(std::size_t count, Layout layout, int level, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> unit;
  const double cells = 1 << level;
  const double shared_cell = std::floor(unit(random) * cells);
  std::vector<Particle> particles(count);
  for (Particle& particle : particles) {
    particle.weight = 0.1 + unit(random);
    for (int axis = 0; axis < 3; ++axis) {
      const double length = box_length[axis], u = unit(random);
      const std::array awkward{0.0,
                               length,
                               std::nextafter(length, 0),
                               -1e-20,
                               std::floor(u * cells) / cells * length,
                               (7 * u - 3) * length};
      particle.position[axis] = layout == Layout::scattered ? u * length
                                : layout == Layout::awkward ? awkward[random() % awkward.size()]
                                                            : (shared_cell + u) / cells * length;
    }
  }
  return particles;
}

double total_weight(const std::vector<Particle>& particles) {
  double total = 0;
  for (const Particle& particle : particles) total += particle.weight;
  return total;
}

// Relative to the larger of the largest field and the field of the whole charge as a sheet.
double field_error(const Field& field, const Field& reference, const std::vector<Particle>& particles) {
  double scale = total_weight(particles) / std::pow(box_length[0], reference.size() - 1);
  for (const std::vector<double>& axis : reference)
    for (const double value : axis) scale = std::max(scale, std::abs(value));
  return particles.empty() ? 0 : largest_difference(field, reference) / scale;
}

bool every_grid_has_the_charge(Simulation& simulation, const std::vector<Particle>& particles) {
  for (int g = 0; g < simulation.world().mesh.grid_count(); ++g) {
    const std::span<const double> charge = simulation.world().view(components::charge, g);
    const double error = std::accumulate(charge.begin(), charge.end(), total_weight(particles));
    if (!(std::abs(error) <= 1e-12 * total_weight(particles))) return false;
  }
  return true;
}

// The worst of the given variants against the direct coupling; infinite if one loses charge.
double coupling_error(const Case& mesh, const std::vector<Particle>& particles,
                      const std::vector<Overrides>& variants, Isa isa = supported_isas().back()) {
  const auto direct = load_particles(particles, mesh.scene({"systems={deposit='direct', gather='direct'}"}),
                                     builtin_registry(), isa);
  const Field reference = particle_field(*direct);
  double worst = every_grid_has_the_charge(*direct, particles) ? 0 : INFINITY;
  for (Overrides variant : variants) {
    variant.insert(variant.begin(), "systems={deposit='hierarchical', gather='hierarchical'}");
    const auto simulation = load_particles(particles, mesh.scene(variant), builtin_registry(), isa);
    const bool whole = every_grid_has_the_charge(*simulation, particles);
    worst =
        std::max(worst, whole ? field_error(particle_field(*simulation), reference, particles) : INFINITY);
  }
  return worst;
}

TEST_CASE("hierarchical and direct agree on any mesh, cover and particles") {
  check_property(150, [] {
    Case mesh;
    mesh.dimension = any_between(2, 3);
    mesh.method = method_names[any_between(0, 2)];
    mesh.level = any_between(1, mesh.dimension == 3 ? 5 : mesh.method == "full" ? 7 : 10);
    mesh.min_level = any_between(0, std::min(mesh.level, 3));
    mesh.degree = any_between(1, 3);
    const int count = std::array{0, 1, 7, 8, 13, 257, 601}[any_between(0, 6)];
    const auto particles =
        make_particles(count, static_cast<Layout>(any_between(0, 2)), mesh.level, any_between(0, 1000));
    const std::string leaves = fmt::format("mesh.leaves={}", any_between(mesh.level > 8 ? 2 : 1, 5));
    const std::string mixed =
        std::array{"seed=1", "systems.deposit=direct", "systems.gather=direct"}[any_between(0, 2)];
    const Isa isa = supported_isas()[any_between(0, 5) % supported_isas().size()];
    RC_ASSERT(coupling_error(mesh, particles, {{leaves}, {mixed}, {leaves, monomials}}, isa) <= 1e-11);
  });
}

TEST_CASE("each phase's alternative agrees with the direct coupling, alone and with any others") {
  const Overrides alternatives{"systems.sort=cells",   "systems.p2m=scalar", "systems.m2m=straight",
                               "systems.m2g=nodewise", "systems.g2l=scalar", "systems.l2l=straight",
                               "systems.l2p=scalar"};
  check_property(60, [&] {
    const int dimension = any_between(2, 3);
    const Case mesh{dimension, any_between(2, dimension == 2 ? 6 : 3), any_between(0, 2), any_between(1, 3),
                    method_names[any_between(0, 2)]};
    Overrides alone{fmt::format("mesh.leaves={}", any_between(1, 3))}, mixed = alone;
    alone.push_back(alternatives[any_between(0, 6)]);
    for (const std::string& alternative : alternatives)
      if (any_between(0, 1) == 1) mixed.push_back(alternative);
    const auto particles =
        make_particles(37, static_cast<Layout>(any_between(0, 2)), mesh.level, any_between(0, 99));
    RC_ASSERT(coupling_error(mesh, particles, {alone, mixed}) <= 1e-11);
  });
}

TEST_CASE("awkward particles agree on one leaf layer at level 10") {
  const Case mesh{2, 10, 1, 1, "sgct"};
  for (const Layout layout : {Layout::scattered, Layout::awkward, Layout::one_box})
    CHECK(coupling_error(mesh, make_particles(301, layout, 10, 1), {{"mesh.leaves=1"}}) <= 1e-11);
  for (const std::size_t count : {0, 1})
    CHECK(coupling_error(mesh, make_particles(count, Layout::awkward, 10, 2), {{"mesh.leaves=1"}}) <= 1e-11);
}

TEST_CASE("one particle may outweigh all the others") {
  std::vector<Particle> particles = make_particles(9000, Layout::scattered, 4, 8);
  particles[4321].weight = 1e9;
  CHECK(coupling_error({2, 4, 1, 1, "sgct"}, particles, {{monomials}}) <= 1e-13);
}

TEST_CASE("box-local moments keep their digits at degree 3 and level 10") {
  for (const char* method : {"sgct", "hsg"})
    CHECK(coupling_error({2, 10, 1, 3, method}, make_particles(301, Layout::scattered, 10, 3),
                         {{"mesh.leaves=1"}, {"mesh.leaves=1", monomials}, {}}) <= 1e-10);
}

TEST_CASE("every instruction set has each dimension and degree right") {
  for (const Isa isa : supported_isas())
    for (const int dimension : {1, 2, 3})
      for (const int degree : {1, 2, 3})
        for (const char* method : {"sgct", "hsg"})
          CHECK(coupling_error({dimension, 3, 1, degree, method}, make_particles(67, Layout::awkward, 3, 4),
                               {{}, {monomials}}, isa) <= 1e-11);
}

TEST_CASE("listed leaves, slabs and overflowing drafts change nothing") {
  CHECK(coupling_error({3, 5, 1, 2, "sgct"}, make_particles(99, Layout::scattered, 5, 5),
                       {{"mesh.leaves=[[5,3,3],[3,5,3],[3,3,5]]"},
                        {"mesh.leaves=[[1,5,5],[5,5,2],[5,2,5],[5,5,5]]"}}) <= 1e-11);
  // Too few particles to sort, over more tiles than a draft holds.
  CHECK(coupling_error({2, 9, 9, 3, "full"}, make_particles(5000, Layout::scattered, 9, 6),
                       {{}, {monomials}}) <= 1e-11);
}

TEST_CASE("the sweeps mark only the tiles that hold particles") {
  const auto simulation = load_particles(make_particles(50, Layout::one_box, 7, 7),
                                         Case{2, 7, 1, 1, "sgct"}.scene({"mesh.leaves=1", monomials}));
  for (int layer = 0; layer < simulation->world().mesh.layer_count(); ++layer) {
    const std::span<const std::uint8_t> occupied = simulation->world().view(components::occupancy, layer);
    CHECK(std::count(occupied.begin(), occupied.end(), 1) == 1);
  }
}

TEST_CASE("both couplings follow a cloud as it moves into empty tiles") {
  const auto positions_after_run = [](const std::string& coupling) {
    const auto simulation =
        make_simulation({"mesh.level=7", "mesh.leaves=1", "species.e.density=x<0.3 && y<0.3",
                         "species.e.drift=[1,0.7,0]", "species.e.mean_density=0.01", monomials,
                         "systems.deposit=" + coupling, "systems.gather=" + coupling});
    simulation->load();
    simulation->start();
    for (int step = 0; step < 10; ++step) simulation->step();
    Field positions(1);
    for (const Particle& particle : particles_of(*simulation)) positions[0].push_back(particle.position[0]);
    return positions;
  };
  CHECK(largest_difference(positions_after_run("hierarchical"), positions_after_run("direct")) < 1e-11);
}

}  // namespace
}  // namespace sparsepic::testing
