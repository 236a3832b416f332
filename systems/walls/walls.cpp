#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/api/not_finite.hpp"
#include "systems/shared/chunks/locator.hpp"
#include "systems/shared/limits/products.hpp"
#include "systems/shared/means/means.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/surfaces/emission.hpp"
#include "systems/step.hpp"
#include "systems/walls/kernel.hpp"
#include "systems/walls/rules.hpp"

namespace sparsepic {
namespace {

// Mirrors a position in both walls of its axis as often as needed. Returns whether that reverses the motion.
bool fold_between_walls(const MeshShape& mesh, double& position) {
  const double cells = mesh.finest_cells();
  const double unfolded =
      std::abs(position) < 2 * cells ? std::abs(position) : std::fmod(std::abs(position), 2 * cells);
  const bool reversed = (position < 0) != (unfolded > cells);
  position = std::min(unfolded > cells ? 2 * cells - unfolded : unfolded, mesh.highest_position());
  return reversed;
}

class Walls : public ParticleWork {
 public:
  Walls(Setup& setup, const WallRules& rules)
      : scene_(setup.scene),
        mesh_(setup.mesh),
        rules_(rules),
        averaging_(setup.scene.part<Averaging>()),
        spans_(spans_of(setup.scene)),
        stream_(setup.random_stream("")),
        groups_outside_(with_isa(setup.isa, []<Isa Set>() { return outside_kernel<Set>(); })),
        tallies_(rules.by_species.size()) {
    for (std::size_t s = 0; s < tallies_.size(); ++s)
      for (int wall = 0; wall < wall_count; ++wall)
        if (mesh_.has_walls(wall / 2)) {
          const std::string name = wall_names[wall], label = scene_.species[s].name + " at " + name;
          tallies_[s][wall] = {setup.add_tally(s, "absorbed_" + name, 1,
                                               {.unit = "number",
                                                .group = "Particles absorbed by the walls",
                                                .label = label,
                                                .surface = name}),
                               setup.add_tally(s, "energy_" + name, 1,
                                               {.unit = "energy",
                                                .group = "Power to the walls",
                                                .label = label,
                                                .surface = name,
                                                .ledger = "walls"})};
        }
  }

  Access access() const {
    Access access = Access().updates(components::position).updates(components::velocity).is_event();
    access.stays_in_box = true;
    for (const auto& by_wall : rules_.by_species)
      for (int wall = 0; wall < wall_count; ++wall) {
        if (mesh_.has_walls(wall / 2) && by_wall[wall].kind == WallRule::Kind::absorb)
          access.removes_particles();
        if (!by_wall[wall].emissions.empty()) access.creates_particles();
      }
    for (std::size_t k = 0; averaging_ != nullptr && k < spans_.size(); ++k)
      for (std::size_t s = 0; s < tallies_.size(); ++s)
        access.writes(components::wall_spectra, event_part(scene_, k, s));
    return access;
  }

  void begin(const Context& context) override {
    is_sampled_ = averaging_ != nullptr && averaging_->samples(context.clock().row + 1, scene_.steps);
    impacts_.assign(averaging_ != nullptr ? context.blocks() : 0, {});
  }

  void end(const Context& context) override {
    for (const std::vector<Impact>& block : impacts_)
      for (const auto& [part, place, weight] : block)
        context.write(components::wall_spectra, part)[place] += weight;
  }

  void process(const Chunk& chunk) override {
    const WriteAxes position = write_axes(chunk, components::position, mesh_.dimension);
    const double highest = mesh_.highest_position();
    std::uint32_t groups = 0;
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      if (mesh_.has_walls(axis)) groups |= groups_outside_(position[axis], padded_rows(chunk.count), highest);
    if (groups == 0) return;

    const auto is_inside = [&](std::size_t row) {
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        if (mesh_.has_walls(axis) && !(position[axis][row] >= 0 && position[axis][row] <= highest))
          return false;
      return true;
    };
    const auto next_suspect = [groups](std::size_t row) {
      const std::size_t clear = std::countr_zero(std::uint64_t{groups} >> row / row_padding);
      return clear == 0 ? row : (row / row_padding + clear) * row_padding;
    };
    const WriteAxes velocity = write_axes(chunk, components::velocity, 3);
    for (std::size_t row = next_suspect(0); row < chunk.count; row = next_suspect(row + 1)) {
      if (is_inside(row)) continue;
      Newborn particle{chunk.species->index, {}, {velocity[0][row], velocity[1][row], velocity[2][row]}};
      for (int axis = 0; axis < mesh_.dimension; ++axis) particle.position[axis] = position[axis][row];
      meet_walls(chunk, row, particle);
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        position[axis][row] =
            std::min(mesh_.has_walls(axis) ? particle.position[axis]
                                           : wrap_position(particle.position[axis], mesh_.finest_cells()),
                     highest);
      for (int axis = 0; axis < 3; ++axis) velocity[axis][row] = particle.velocity[axis];
    }
  }

 private:
  struct WallTallies {
    Tally absorbed, energy;
  };
  struct Impact {
    int part;
    std::size_t place;
    double weight;
  };
  struct Crossing {
    int wall = -1;
    double time_since = -1;
  };

  // In a corner, the wall that the particle's straight path met first.
  Crossing first_crossing(const Newborn& particle, double flight) const {
    Crossing first;
    for (int axis = 0; axis < mesh_.dimension; ++axis) {
      const double u = particle.position[axis], beyond = std::max(-u, u - mesh_.finest_cells());
      if (!mesh_.has_walls(axis) || beyond <= 0) continue;
      // A push that curves, or a plug-in, may have taken it further than its velocity explains.
      const double time =
          std::min(beyond * mesh_.finest_width(axis) / std::abs(particle.velocity[axis]), flight);
      if (time > first.time_since) first = {2 * axis + (u < 0 ? 0 : 1), time};
    }
    return first;
  }

  void move(Newborn& particle, double time) const {
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      particle.position[axis] += particle.velocity[axis] * time / mesh_.finest_width(axis);
  }

  void meet_walls(const Chunk& chunk, std::size_t row, Newborn& particle) {
    constexpr int max_crossings = 10'000;
    if (!std::isfinite(particle.position[0] + particle.position[1] + particle.position[2]))
      refuse_not_finite(chunk.clock->step, chunk.species->name);
    const auto& rules = rules_.by_species[particle.species];
    Random random = chunk.random(stream_, row);
    for (int crossings = 0; crossings < max_crossings; ++crossings) {
      const auto [wall, time_since] = first_crossing(particle, chunk.clock->drift());
      if (wall < 0) return;
      const int axis = wall / 2;
      const WallRule& rule = rules[wall];
      if (rule.kind == WallRule::Kind::reflect) {
        mirror(particle, wall, rules[wall ^ 1].kind == WallRule::Kind::reflect);
        continue;
      }
      move(particle, -time_since);
      particle.position[axis] = wall_position(mesh_, wall);
      if (rule.kind == WallRule::Kind::absorb)
        return absorb(chunk, row, particle, {wall, time_since}, random);
      particle.velocity =
          velocity_from_wall(random, wall, {rule.thermal_speed, rule.thermal_speed, rule.thermal_speed});
      move(particle, time_since);
    }
    throw RunError(fmt::format("at step {}, a particle of '{}' meets the walls {} times; shorten time.dt",
                               chunk.clock->step, chunk.species->name, max_crossings));
  }

  void mirror(Newborn& particle, int wall, bool opposite_too) const {
    double& position = particle.position[wall / 2];
    if (opposite_too && !fold_between_walls(mesh_, position)) return;
    if (!opposite_too) position = (wall % 2 == 0 ? 0 : 2 * mesh_.finest_cells()) - position;
    particle.velocity[wall / 2] *= -1;
  }

  void absorb(const Chunk& chunk, std::size_t row, const Newborn& particle, const Crossing& crossing,
              Random& random) {
    const auto& [vx, vy, vz] = particle.velocity;
    const WallTallies& tallies = tallies_[particle.species][crossing.wall];
    const double energy = chunk.species->mass * (vx * vx + vy * vy + vz * vz) / 2;
    chunk.tally(tallies.energy, row, energy);
    if (is_sampled_ || (averaging_ != nullptr && chunk.event_span > 1))
      impacts_[chunk.block].push_back(
          {event_part(scene_, std::ranges::find(spans_, chunk.event_span) - spans_.begin(), particle.species),
           crossing.wall * EnergyBins::count + bins_.of(energy / scene_.elementary_charge()),
           chunk.weight_of(row)});
    chunk.remove(row, tallies.absorbed);
    for (const auto& [species, yield, speed] : rules_.by_species[particle.species][crossing.wall].emissions)
      for (auto left =
               random.rounded(yield * chunk.weight_of(row) / scene_.weight_of(scene_.species[species]));
           left > 0; --left) {
        // It flies for the same part of its own step as was left of its parent's.
        const double step_ratio =
            static_cast<double>(scene_.species[species].every) / static_cast<double>(chunk.species->every);
        chunk.create({species, place_of_impact(particle),
                      velocity_from_wall(random, crossing.wall, {speed, speed, speed}),
                      crossing.time_since * step_ratio});
      }
  }

  // In a corner, round-off can leave it just beyond the other wall.
  std::array<double, 3> place_of_impact(const Newborn& particle) const {
    std::array<double, 3> place = particle.position;
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      if (mesh_.has_walls(axis)) place[axis] = std::clamp(place[axis], 0.0, mesh_.highest_position());
    return place;
  }

  const Scene& scene_;
  const Mesh& mesh_;
  const WallRules& rules_;
  const Averaging* averaging_;
  std::vector<std::int64_t> spans_;
  bool is_sampled_ = false;
  RandomStream stream_;
  OutsideKernel groups_outside_;
  std::vector<std::array<WallTallies, wall_count>> tallies_;  // by species
  EnergyBins bins_;
  std::vector<std::vector<Impact>> impacts_;  // by block
};

void install_walls(Setup& setup) {
  const auto* rules = setup.scene.part<WallRules>();
  if (rules == nullptr) return;
  for (std::size_t s = 0; s < rules->by_species.size(); ++s)
    for (int wall = 0; wall < wall_count; ++wall)
      for (const WallRule::Emission& emission : rules->by_species[s][wall].emissions)
        check_product(setup,
                      {s, emission.species, emission.yield, fmt::format("walls.{}.emit", wall_names[wall])});
  const auto walls = std::make_shared<Walls>(setup, *rules);
  setup.add_particle_task("", walls->access(), walls);
}

}  // namespace

void register_walls(Registry& registry) {
  registry.readers.emplace_back(read_wall_rules);
  registry.add({"walls", "rules", "absorbs, reflects or re-emits the particles that have crossed a wall",
                install_walls});
}

}  // namespace sparsepic
