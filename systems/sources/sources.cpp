#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/api/rates.hpp"
#include "systems/shared/surfaces/emission.hpp"
#include "systems/shared/units/thermal_speed.hpp"
#include "systems/sources/source_places.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

// Takes a velocity of a Maxwellian to one of its flux through a surface. Its part along the normal is drawn
// anew, and each component follows as far as it is correlated with that part.
Velocity as_crossing(const Velocity& velocity, const Velocity& thermal_speed, const Velocity& drift,
                     const Direction& normal, Random& random) {
  Direction covariance;
  for (int axis = 0; axis < 3; ++axis)
    covariance[axis] = thermal_speed[axis] * thermal_speed[axis] * normal[axis];
  const double variance = dot(covariance, normal);
  const double change =
      random.crossing_speed(std::sqrt(variance), dot(drift, normal)) - dot(velocity, normal);
  return variance > 0 ? moved(velocity, covariance, change / variance) : moved(velocity, normal, change);
}

// Draws the velocities of one of a source's species.
class Maxwellian {
 public:
  Maxwellian(const Scene& scene, const SourceSpec::Member& member)
      : scene_(scene),
        member_(member),
        temperature_(member.temperature.begin(), member.temperature.end()),
        drift_(member.drift.begin(), member.drift.end()) {}

  std::size_t species() const { return member_.species; }

  Velocity draw(const SourceSpec& source, const Point& point, const Direction& normal, Random& random) {
    Velocity thermal_speed, drift;
    for (int axis = 0; axis < 3; ++axis) {
      thermal_speed[axis] =
          thermal_speed_of(scene_, temperature_[axis](point), scene_.species[member_.species].mass);
      drift[axis] = drift_[axis](point);
      if (!std::isfinite(thermal_speed[axis]))
        throw RunError(fmt::format("{}: is negative or not finite at {} and t = {:.6g}",
                                   member_.temperature[axis].source,
                                   describe_position(point, scene_.mesh.geometry()), point[3]));
      if (!std::isfinite(drift[axis]))
        throw RunError(describe_not_finite(member_.drift[axis], point, scene_.mesh.geometry()));
    }
    if (source.side && !source.is_gaussian)
      return velocity_from_wall(random, *source.side, thermal_speed, drift);
    Velocity velocity;
    for (int axis = 0; axis < 3; ++axis) velocity[axis] = drift[axis] + thermal_speed[axis] * random.normal();
    return source.is_on_body() && !source.is_gaussian
               ? as_crossing(velocity, thermal_speed, drift, normal, random)
               : velocity;
  }

 private:
  const Scene& scene_;
  const SourceSpec::Member& member_;
  std::vector<Evaluator> temperature_, drift_;
};

// The species of one source that share a step. Through a surface, a species with `every` is born only as it
// is pushed, for the whole span of that push. Born in between, it would fly and then take the whole next push
// too.
struct Litter {
  std::int64_t span;
  Array<double> memory;
  std::optional<Array<double>> born_until{};  // one more than the first step whose births are still to come
  std::vector<Maxwellian> members{};
};

class Source {
 public:
  Source(Setup& setup, const SourceSpec& spec)
      : places(setup.scene, spec),
        spec_(spec),
        last_step_(setup.scene.steps),
        stream_(setup.random_stream(spec.name)) {
    for (const SourceSpec::Member& member : spec.members) {
      const std::int64_t span = spec.is_in_volume() ? 1 : setup.scene.species[member.species].every;
      auto litter = std::ranges::find(litters_, span, &Litter::span);
      if (litter == litters_.end()) {
        const std::string name =
            "source " + spec.name + (litters_.empty() ? "" : fmt::format(" for every {}", span));
        litters_.push_back({span, setup.add_state(name, Birthplaces::memory_size)});
        litter = std::prev(litters_.end());
        if (span > 1) litter->born_until = setup.add_state("steps of " + name);
      }
      litter->members.emplace_back(setup.scene, member);
    }
  }

  Access access() const {
    Access access = Access().creates_particles();
    for (const Litter& litter : litters_) {
      access.updates(litter.memory);
      if (litter.born_until) access.updates(*litter.born_until);
    }
    return access;
  }

  void create_particles(const Context& context) {
    const std::int64_t now = context.clock().step;
    for (Litter& litter : litters_) {
      if (!litter.born_until) {
        create_for_step(context, litter, now);
        continue;
      }
      double& born_until = context.write(*litter.born_until)[0];
      if (born_until == 0) born_until = static_cast<double>(now + 1);  // as in a checkpoint that lacks it
      if (!is_pushed_in(now, litter.span)) continue;
      const std::int64_t end = now - now % litter.span + litter.span;
      for (auto step = static_cast<std::int64_t>(born_until) - 1; step < end; ++step) {
        try {
          create_for_step(context, litter, step);
        } catch (const RunError&) {
          if (step < last_step_) throw;
          break;  // the last push can reach past the run's end, where the formulas need not hold
        }
      }
      born_until = static_cast<double>(end + 1);
    }
  }

  SourcePlaces places;

 private:
  // Every litter draws the same places, and then velocities of its own.
  void create_for_step(const Context& context, Litter& litter, std::int64_t step) {
    const Mesh& mesh = context.mesh();
    const double dt = context.clock().dt, time = static_cast<double>(step) * dt;
    Random random(stream_, step);
    const std::span<const Birthplace> drawn = places.draw(time, context.write(litter.memory), random);
    if (litter.span > 1) random = Random(stream_, step, litter.span);
    for (const auto& [position, normal] : drawn) {
      Point point{0, 0, 0, time + dt / 2};
      for (int axis = 0; axis < mesh.dimension; ++axis) point[axis] = mesh.coordinate(axis, position[axis]);
      const double flight =
          spec_.is_in_volume() ? 0 : random.uniform() * dt * static_cast<double>(litter.span);
      for (Maxwellian& member : litter.members) {
        const Newborn particle{.species = member.species(),
                               .position = position,
                               .velocity = member.draw(spec_, point, normal, random),
                               .flight = flight,
                               .surface = spec_.surface};
        if (spec_.is_gaussian && !spec_.plane && dot(particle.velocity, normal) < 0) continue;
        if (litter.span > 1)
          context.create_with_push(particle);
        else
          context.create(particle);
      }
    }
  }

  const SourceSpec& spec_;
  std::int64_t last_step_;
  RandomStream stream_;
  std::vector<Litter> litters_;
};

void install_sources(Setup& setup) {
  const auto* sources = setup.scene.find<Sources>();
  if (sources == nullptr) return;
  for (const SourceSpec& spec : sources->all) {
    if (spec.members.empty()) continue;  // a fault that has been reported
    const auto source = std::make_shared<Source>(setup, spec);
    const double per_step = source->places.busiest_step();
    setup.note(fmt::format("the source '{}' makes {}{:.4g} macro-particles of each of its species per step",
                           spec.name, spec.strength.uses(3) ? "up to about " : "", per_step));
    if (!is_switched_off(spec.strength) && !spec.strength.uses(3) && setup.scene.steps > 0 &&
        per_step * static_cast<double>(setup.scene.steps) < 1)
      setup.warn(fmt::format(
          "{}: makes no macro-particle in the whole run; check its size, or lower the species' weight",
          spec.strength.source));
    if (const std::optional<std::string> warning = source->places.take_warning()) setup.warn(*warning);
    setup.add_task(spec.name, source->access(), [source](const Context& context) {
      source->create_particles(context);
      if (const std::optional<std::string> warning = source->places.take_warning()) context.warn(*warning);
    });
  }
}

}  // namespace

void register_sources(Registry& registry) {
  registry.readers.emplace_back(read_sources);
  registry.alternatives.push_back({"sources.*", {"rate"}, {"wall", "plane", "flux"}});
  registry.alternatives.push_back({"sources.*", {"wall", "plane"}, {"wall", "plane"}});
  registry.alternatives.push_back({"sources.*", {"flux"}, {"rate"}});
  registry.add({"sources", "scene", "creates the particles of [sources], in the volume and through surfaces",
                install_sources});
}

}  // namespace sparsepic
