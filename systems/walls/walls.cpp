// Follows each particle that the push has taken to a surface, leg by leg, until it is absorbed or its time is
// up. Afterwards every particle is within the walls, and outside every body.
//
// clearance.hpp says which particles to look at, flight.hpp where they meet a surface, and responses.hpp what
// it does to them.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "engine/api/not_finite.hpp"
#include "systems/shared/capabilities/capabilities.hpp"
#include "systems/shared/limits/products.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/surfaces/emission.hpp"
#include "systems/step.hpp"
#include "systems/walls/clearance.hpp"
#include "systems/walls/responses.hpp"

namespace sparsepic {
namespace {

class Walls : public ParticleWork {
 public:
  explicit Walls(Setup& setup)
      : scene_(setup.scene),
        mesh_(setup.mesh),
        geometry_(setup.mesh.geometry()),
        isa_(setup.isa),
        surfaces_(*setup.scene.find<Surfaces>()),
        rules_(*setup.scene.find<SurfaceRules>()),
        has_objects_(!std::ranges::all_of(surfaces_.all, &Surface::is_wall)),
        stream_(setup.random_stream("")),
        groups_outside_(with_isa(setup.isa, []<Isa Set>() { return outside_kernel<Set>(); })),
        tallies_(setup),
        workers_(setup.workers()) {}

  Access access() const {
    using namespace components;
    Access access = Access().updates(position).updates(velocity).writes(impacts).is_event();
    access.stays_in_box = true;
    if (surfaces_.any(&Surface::is_body)) access.removes_particles();  // one may be born inside
    for (const std::vector<SurfaceRule>& rules : rules_.by_species)
      for (const SurfaceRule& rule : rules) {
        if (rule.kind == SurfaceRule::Kind::absorb) access.removes_particles();
        if (!rule.emissions.empty()) access.creates_particles();
      }
    return access;
  }

  void begin(const Context& /*context*/) override {
    if (!clearance_ && surfaces_.any(&Surface::is_body)) clearance_.emplace(surfaces_, mesh_, isa_);
  }

  void process(const Chunk& chunk) override {
    for (const BirthRecord* birth : chunk.births)
      if (birth->surface >= surfaces_.count())
        throw RunError(
            fmt::format("at step {}, a particle of '{}' is created on the surface {}, but there are only {}",
                        chunk.clock->step, chunk.species->name, birth->surface, surfaces_.count()));
    const ReadAxes position = read_axes(chunk, components::position, mesh_.dimension);
    const std::size_t rows = padded_rows(chunk.count);
    const double highest = mesh_.highest_position(), drift = chunk.clock->drift();
    std::uint32_t groups = 0;
    for (int axis = 0; axis < mesh_.dimension; ++axis)
      if (mesh_.has_walls(axis)) groups |= groups_outside_(position[axis], rows, highest);
    if (groups == 0 && !clearance_) return;
    const ReadAxes velocity = read_axes(chunk, components::velocity, 3);
    RowBits suspects = clearance_ ? clearance_->rows_near(position, velocity, rows, drift) : RowBits{};
    for (; groups != 0; groups &= groups - 1) {
      const std::size_t first = std::countr_zero(groups) * row_padding;
      suspects[first / 64] |= ((std::uint64_t{1} << row_padding) - 1) << first % 64;
    }

    const auto is_free = [&](std::size_t row) {
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        if (mesh_.has_walls(axis) && !(position[axis][row] >= 0 && position[axis][row] <= highest))
          return false;
      return !clearance_ || clearance_->is_clear(position, velocity, row, drift);
    };
    for (std::size_t word = 0; word < suspects.size(); ++word)
      for (std::uint64_t bits = suspects[word]; bits != 0; bits &= bits - 1)
        if (const std::size_t row = 64 * word + std::countr_zero(bits); row < chunk.count && !is_free(row))
          follow(chunk, row);
  }

 private:
  struct Worker {
    ContactFinder finder;
    Responses responses;
  };

  Flight flight_of(const Chunk& chunk, std::size_t row) const {
    Flight flight{{}, {}, {}, chunk.births.empty() ? chunk.clock->drift() : chunk.births[row]->flight};
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < mesh_.dimension) flight.end[axis] = chunk.read(components::position, axis)[row];
      flight.velocity[axis] = chunk.read(components::velocity, axis)[row];
    }
    if (!std::isfinite(flight.end[0] + flight.end[1] + flight.end[2]))
      refuse_not_finite(chunk.clock->step, chunk.species->name);
    flight.start = geometry_.drifted({flight.end, flight.velocity}, -flight.duration).position;
    return flight;
  }

  void follow(const Chunk& chunk, std::size_t row) {
    constexpr int max_contacts = 10'000;
    std::unique_ptr<Worker>& worker = workers_[chunk.worker];
    if (!worker) worker = std::make_unique<Worker>(Worker{{surfaces_, mesh_}, {scene_, tallies_}});
    Flight flight = flight_of(chunk, row);
    Random random = chunk.random(stream_, row);
    int contacts = 0;
    while (const std::optional<Contact> contact = worker->finder.first_contact(flight)) {
      if (++contacts > max_contacts)
        throw RunError(fmt::format("at step {}, a particle of '{}' meets the walls {} times; shorten time.dt",
                                   chunk.clock->step, chunk.species->name, max_contacts));
      const Arrival arrival{chunk, row, *contact, flight.velocity, random};
      switch (worker->responses.outcome(arrival)) {
        case SurfaceRule::Kind::absorb:
          return worker->responses.absorb(arrival);
        case SurfaceRule::Kind::reflect:
          flight = mirrored(flight, *contact, chunk.species->index);
          break;
        case SurfaceRule::Kind::thermal:
          flight = thermalised(arrival);
          break;
      }
    }
    const Place end = worker->finder.confined(flight.end);
    for (int axis = 0; axis < 3; ++axis) {
      if (axis < mesh_.dimension) chunk.write(components::position, axis)[row] = end[axis];
      chunk.write(components::velocity, axis)[row] = flight.velocity[axis];
    }
  }

  Flight leaving(const Contact& contact, const Direction& velocity) const {
    const Motion end = geometry_.drifted({contact.position, velocity}, contact.time_left);
    return {contact.position, end.position, end.velocity, contact.time_left};
  }

  Flight thermalised(const Arrival& arrival) const {
    const SurfaceRule& rule = rules_.by_species[arrival.chunk.species->index][arrival.contact.surface];
    return leaving(arrival.contact,
                   velocity_from_surface(arrival.random, arrival.contact.normal, rule.thermal_speed));
  }

  // In a wall, the end of the path is mirrored, which loses no digits.
  Flight mirrored(Flight flight, const Contact& contact, std::size_t species) const {
    const std::optional<BoxSide>& side = surfaces_.all[contact.surface].side;
    if (!side)
      return leaving(contact,
                     moved(flight.velocity, contact.normal, -2 * dot(flight.velocity, contact.normal)));
    double& end = flight.end[side->axis];
    const double cells = mesh_.finest_cells();
    bool reverses = true;
    if (meets_only_mirrors(flight, species)) {  // any number of bounces at once
      const double unfolded = std::abs(end) < 2 * cells ? std::abs(end) : std::fmod(std::abs(end), 2 * cells);
      reverses = (end < 0) != (unfolded > cells);
      end = std::min(unfolded > cells ? 2 * cells - unfolded : unfolded, mesh_.highest_position());
    } else {
      end = (side->is_high ? 2 * cells : 0) - end;
    }
    if (reverses) flight.velocity[side->axis] *= -1;
    flight.start = contact.position;
    if (has_objects_) flight.duration = contact.time_left;
    return flight;
  }

  // Whether every axis that the path leaves has a plain mirror at both ends.
  bool meets_only_mirrors(const Flight& flight, std::size_t species) const {
    for (int index = 0; index < surfaces_.count() && !has_objects_; ++index) {
      const double end = flight.end[surfaces_.all[index].side->axis];
      if (rules_.by_species[species][index].kind != SurfaceRule::Kind::reflect &&
          (end < 0 || end > mesh_.finest_cells()))
        return false;
    }
    return !has_objects_;
  }

  const Scene& scene_;
  const Mesh& mesh_;
  DomainGeometry geometry_;
  Isa isa_;
  const Surfaces& surfaces_;
  const SurfaceRules& rules_;
  bool has_objects_;
  RandomStream stream_;
  OutsideKernel groups_outside_;
  SurfaceTallies tallies_;
  std::optional<Clearance> clearance_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

void install_walls(Setup& setup) {
  const auto* surfaces = setup.scene.find<Surfaces>();
  if (surfaces == nullptr) return;
  const auto& rules = setup.scene.find<SurfaceRules>()->by_species;
  for (std::size_t s = 0; s < rules.size(); ++s)
    for (int index = 0; index < surfaces->count(); ++index)
      for (const SurfaceRule::Emission& emission : rules[s][index].emissions) {
        const Surface& surface = surfaces->all[index];
        check_product(setup,
                      {s, emission.species, emission.yield.is_constant() ? emission.yield.value() : 1,
                       fmt::format("{}.{}.emit", surface.is_wall() ? "walls" : "objects", surface.name)});
      }
  if (surfaces->any(&Surface::is_body)) setup.reserve(Clearance::bytes(setup.mesh));
  const auto walls = std::make_shared<Walls>(setup);
  setup.add_particle_task("", walls->access(), walls);
  install_emitted_tallies(setup);
}

}  // namespace

void register_walls(Registry& registry) {
  registry.readers.emplace_back(read_surface_rules);
  registry.add(
      {.phase = "walls",
       .name = "rules",
       .summary = "absorbs, reflects or re-emits the particles that have reached a wall or an object",
       .install = install_walls,
       .capabilities = {capability::surfaces}});
}

}  // namespace sparsepic
