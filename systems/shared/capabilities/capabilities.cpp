// What a scene can have that a system might not allow for, and which systems must say that they do. A new
// capability should concern as few as it can: one that only adds a force then goes on working, unchanged.
#include "systems/shared/capabilities/capabilities.hpp"

#include <algorithm>

#include "systems/shared/surfaces/surfaces.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

bool fills_phase(const Task& task) { return task.extra_rank < 0; }
bool concerns_all(const Task& /*task*/) { return true; }

bool knows_grids(const Task& task) {
  return fills_phase(task) || std::ranges::any_of(task.access.uses, [](const Use& use) {
           const Table table = use.component.table;
           return table == Table::grids || table == Table::layers || table == Table::state;
         });
}

// A field is the same however long the push that feels it.
bool knows_time_steps(const Task& task) {
  const std::vector<Use>& uses = task.access.uses;
  const auto is_more = [](const Use& use) { return use.changes() && use.component.table != Table::scratch; };
  const bool adds_field = std::ranges::any_of(uses, &Use::changes) && std::ranges::none_of(uses, is_more);
  const bool is_empty = !task.run && !task.particle_work;
  return fills_phase(task) || task.access.event || !(is_empty || adds_field);
}

// The walls phase keeps out of the bodies whatever the push has moved, and whatever is born.
bool meets_surfaces(const Task& task) {
  const Access& access = task.access;
  return (fills_phase(task) && (task.system == "load" || task.bounds_flights)) ||
         access.changes(components::potential) || access.changes(components::field) ||
         (access.event && access.changes(components::position));
}

bool has_device(const Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  return surfaces != nullptr && surfaces->is_beyond_plain_walls();
}

}  // namespace

void register_capabilities(Registry& registry) {
  const auto feature = [&](Feature bit, const char* name, const char* meaning,
                           bool (*concerns)(const Task&)) {
    registry.capabilities.push_back(
        {name, meaning, [bit](const Scene& scene) { return (scene.features & bit) != 0; }, concerns, bit});
    registry.add_features(bit);  // every built-in system serves these
  };
  feature(with_walls, "with_walls", "walls", concerns_all);
  feature(with_si_units, "with_si_units", "SI units", concerns_all);
  feature(with_any_levels, "with_any_levels", "a level per axis or listed grids", knows_grids);
  feature(with_one_dimension, "with_one_dimension", "one dimension", concerns_all);
  feature(with_origin, "with_origin", "an origin", concerns_all);
  feature(with_births, "with_births", "particles that are created or removed", concerns_all);
  feature(with_collisions, "with_collisions", "collisions", concerns_all);
  feature(with_subcycling, "with_subcycling", "a species' 'every'", knows_time_steps);
  feature(with_auto_grids, "with_auto_grids", "mesh.grids = \"auto\"", knows_grids);
  feature(with_slope_field, "with_slope_field", "mesh.field = \"slope\"", knows_grids);

  registry.capabilities.push_back(
      {capability::surfaces, "objects, floating conductors and circuits", has_device, meets_surfaces});
}

}  // namespace sparsepic
