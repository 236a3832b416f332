#include "systems/load/external_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

#include "engine/api/errors.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/source.hpp"
#include "systems/load/species_start.hpp"
#include "systems/shared/sampling/profile.hpp"

namespace sparsepic {
namespace {

bool varies_in_space(const Expression& field) { return field.uses(0) || field.uses(1) || field.uses(2); }

std::optional<Point> fault_at_step(const Scene& scene, Evaluator& evaluate, int places, std::int64_t step) {
  for (int place = 1; place <= places; ++place) {
    Point point = scattered_place(scene.mesh, place);
    point[3] = static_cast<double>(step) * scene.dt;
    if (!std::isfinite(evaluate(point))) return point;
  }
  return std::nullopt;
}

std::optional<Point> earliest_fault(const Scene& scene, const Expression& field) {
  Evaluator evaluate(field);
  const int places = varies_in_space(field) ? 4096 : 1;
  const std::int64_t last = field.uses(3) ? scene.steps : 0;
  const std::int64_t stride = 1 + last / (131072 / places);
  std::int64_t sound = -1, step = 0;
  std::optional<Point> fault;
  while (!(fault = fault_at_step(scene, evaluate, places, step))) {
    if (step == last) return std::nullopt;
    sound = step;
    step = std::min(step + stride, last);
  }
  while (step - sound > 1) {
    const std::int64_t middle = (sound + step) / 2;
    const std::optional<Point> earlier = fault_at_step(scene, evaluate, places, middle);
    (earlier ? step : sound) = middle;
    if (earlier) fault = earlier;
  }
  return fault;
}

// Of some of a species' particles. All ranks must come to one verdict, so a shared file gives none.
std::vector<Point> starting_places(const Scene& scene, const SpeciesSpec& spec) {
  if (start_of(scene, spec).leader) return {};
  if (!spec.rows) {
    try {
      return first_drawn_places(scene, spec, std::min<std::uint64_t>(spec.count, 65536));
    } catch (const InputError&) {
      return {};  // the loader reports it
    }
  }
  std::vector<Point> places;
  for (std::size_t row = 0; row < spec.rows->count && ranks::count() == 1; row += 1 + spec.count / 65536) {
    Point& place = places.emplace_back();
    for (int axis = 0; axis < scene.mesh.dimension; ++axis) {
      const double position = spec.rows->position[axis][row], length = scene.mesh.length[axis];
      const double turns = std::floor((position - scene.mesh.origin[axis]) / length);
      place[axis] = scene.mesh.has_walls(axis) ? position : position - length * turns;
    }
  }
  return places;
}

// Empty if no particle is found to start where the field is not finite.
std::string fault_at_start(const Scene& scene, const Expression& field) {
  Evaluator evaluate(field);
  for (const SpeciesSpec& spec : scene.species)
    for (const Point& place : starting_places(scene, spec))
      if (!std::isfinite(evaluate(place)))
        return fmt::format("{}, where a particle of '{}' starts",
                           describe_not_finite(field, place, scene.mesh.geometry()), spec.name);
  return "";
}

}  // namespace

std::vector<std::string> survey_external_fields(const Scene& scene) {
  std::vector<std::string> warnings;
  std::string errors;
  for (const VectorExpression* vector : {&scene.electric, &scene.magnetic})
    for (const Expression& field : *vector) {
      const std::optional<Point> fault = earliest_fault(scene, field);
      if (!fault) continue;
      if (const std::string error = (*fault)[3] == 0 ? fault_at_start(scene, field) : ""; !error.empty())
        errors += (errors.empty() ? "" : "\n") + error;
      else
        warnings.push_back(describe_not_finite(field, *fault, scene.mesh.geometry()) +
                           (varies_in_space(field) ? "; the run will fail if a particle meets such a value"
                                                   : ", as everywhere else; the run will fail then"));
    }
  if (!errors.empty()) throw InputError(errors);
  return warnings;
}

}  // namespace sparsepic
