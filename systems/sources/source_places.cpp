#include "systems/sources/source_places.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace sparsepic {

SourcePlaces::SourcePlaces(const Scene& scene, const SourceSpec& source)
    : scene_(scene),
      source_(source),
      flux_(source.strength),
      births_(scene, source, varies_over_body() ? Expression(1) : source.strength, measure()) {}

bool SourcePlaces::varies_over_body() const {
  const Expression& flux = source_.strength;
  return source_.is_on_body() && (flux.uses(0) || flux.uses(1) || flux.uses(2));
}

double SourcePlaces::weigh_body(double time) {
  return body_->weigh([&](const Place& place) {
    return checked_strength(source_.strength, flux_, {place[0], place[1], place[2], time},
                            scene_.mesh.geometry());
  });
}

// What multiplies the strength. A flux that varies over a body is integrated here, at its greatest.
double SourcePlaces::measure() {
  const DomainGeometry geometry = scene_.mesh.geometry();
  if (source_.is_in_volume()) return geometry.volume();
  if (source_.side) return geometry.wall_area(source_.side->number());
  const double area = body_.emplace(scene_, source_.surface).weigh([](const Place&) { return 1; });
  if (area == 0)
    throw InputError(
        fmt::format("{}: the plasma reaches no part of the surface of '{}'; check which objects cover it",
                    source_.strength.source, scene_.find<Surfaces>()->all[source_.surface].name));
  if (!varies_over_body()) return area;
  const int looks = source_.strength.uses(3) ? 32 : 1;
  double greatest = 0;
  try {
    for (int look = 0; look < looks; ++look) {
      const std::int64_t step = scene_.steps * look / looks;
      greatest = std::max(greatest, weigh_body((static_cast<double>(step) + 0.5) * scene_.dt));
    }
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
  return greatest;
}

std::span<const Birthplace> SourcePlaces::draw(double time, std::span<double> memory, Random& random) {
  const MeshShape& mesh = scene_.mesh;
  if (varies_over_body() && source_.strength.uses(3)) births_.resize(weigh_body(time + scene_.dt / 2));
  places_.clear();
  for (const UnitPoint& at : births_.draw(time, memory, random)) {
    Birthplace& place = places_.emplace_back(body_ ? body_->draw(random) : Birthplace());
    for (int axis = 0; !body_ && axis < mesh.dimension; ++axis)
      place.position[axis] = position_at(mesh, axis, at[axis]);
    if (const std::optional<BoxSide>& side = source_.side) {
      place.normal[side->axis] = side->inwards();
      place.position[side->axis] =
          source_.plane ? std::min(*source_.plane * mesh.finest_cells(), mesh.highest_position())
                        : side->position(mesh);
    }
  }
  return places_;
}

}  // namespace sparsepic
