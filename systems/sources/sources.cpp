#include <fmt/format.h>

#include <cmath>

#include "systems/device/emission.hpp"
#include "systems/sources/birthplaces.hpp"
#include "systems/step.hpp"
#include "systems/units/thermal_speed.hpp"

namespace sparsepic {
namespace {

// Draws the velocities of one of a source's species.
class Maxwellian {
 public:
  Maxwellian(const Scene& scene, const SourceSpec::Member& member)
      : scene_(scene),
        member_(member),
        temperature_(member.temperature.begin(), member.temperature.end()),
        drift_(member.drift.begin(), member.drift.end()) {}

  Velocity draw(const Point& point, int wall, Random& random) {
    Velocity thermal_speed, drift;
    for (int axis = 0; axis < 3; ++axis) {
      thermal_speed[axis] =
          thermal_speed_of(scene_, temperature_[axis](point), scene_.species[member_.species].mass);
      drift[axis] = drift_[axis](point);
      if (!std::isfinite(thermal_speed[axis]))
        throw RunError(fmt::format("{}: is negative or not finite at {} and t = {:.6g}",
                                   member_.temperature[axis].source,
                                   describe_position(point, scene_.mesh.dimension), point[3]));
      if (!std::isfinite(drift[axis]))
        throw RunError(describe_not_finite(member_.drift[axis], point, scene_.mesh.dimension));
    }
    if (wall >= 0) return velocity_from_wall(random, wall, thermal_speed, drift);
    for (int axis = 0; axis < 3; ++axis) drift[axis] += thermal_speed[axis] * random.normal();
    return drift;
  }

 private:
  const Scene& scene_;
  const SourceSpec::Member& member_;
  std::vector<Evaluator> temperature_, drift_;
};

class Source {
 public:
  Source(Setup& setup, const SourceSpec& spec)
      : memory(setup.add_state("source " + spec.name, Birthplaces::memory_size)),
        places(setup.scene, spec),
        scene_(setup.scene),
        spec_(spec),
        stream_(setup.random_stream(spec.name)) {
    for (const SourceSpec::Member& member : spec.members) velocities_.emplace_back(setup.scene, member);
  }

  void create_particles(const Context& context) {
    const Mesh& mesh = context.mesh();
    const Clock clock = context.clock();
    Random random(stream_, clock.step);
    for (const UnitPoint& at : places.draw(clock.time(), context.write(memory), random)) {
      std::array<double, 3> position{};
      Point point{0, 0, 0, clock.time() + clock.dt / 2};
      for (int axis = 0; axis < mesh.dimension; ++axis) {
        position[axis] =
            spec_.wall >= 0 && axis == spec_.wall / 2 ? surface(mesh) : at[axis] * mesh.finest_cells();
        point[axis] = mesh.coordinate(axis, position[axis]);
      }
      const double part_flown = spec_.wall >= 0 ? random.uniform() : 0;
      for (std::size_t k = 0; k < velocities_.size(); ++k) {
        Newborn particle{spec_.members[k].species, position,
                         velocities_[k].draw(point, spec_.is_gaussian ? -1 : spec_.wall, random)};
        if (spec_.is_gaussian && !spec_.plane && inwards(spec_.wall) * particle.velocity[spec_.wall / 2] < 0)
          continue;
        particle.flight = part_flown * clock.dt * static_cast<double>(scene_.species[particle.species].every);
        context.create(particle);
      }
    }
  }

  const Array<double> memory;
  Birthplaces places;

 private:
  double surface(const MeshShape& mesh) const {
    return spec_.plane ? std::min(*spec_.plane * mesh.finest_cells(), mesh.highest_position())
                       : wall_position(mesh, spec_.wall);
  }

  const Scene& scene_;
  const SourceSpec& spec_;
  RandomStream stream_;
  std::vector<Maxwellian> velocities_;
};

void install_sources(Setup& setup) {
  const auto* sources = setup.scene.part<Sources>();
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
    setup.add_task(spec.name, Access().updates(source->memory).creates_particles(),
                   [source](const Context& context) {
                     source->create_particles(context);
                     if (const std::optional<std::string> warning = source->places.take_warning())
                       context.warn(*warning);
                   });
  }
}

}  // namespace

void register_sources(Registry& registry) {
  registry.readers.emplace_back(read_sources);
  registry.alternatives.push_back({"sources.*", {"rate"}, {"wall", "plane", "flux"}});
  registry.alternatives.push_back({"sources.*", {"wall", "plane"}, {"wall", "plane"}});
  registry.alternatives.push_back({"sources.*", {"flux"}, {"rate"}});
  registry.add({"sources", "scene", "creates the particles of [sources], in the volume and through walls",
                install_sources});
}

}  // namespace sparsepic
