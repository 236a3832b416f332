#include "engine/scene/plan_checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

// A field that is made for the particles and never reaches them would be a silent error.
void warn_of_unread_fields(const Scene& scene, const Plan& plan, Findings& findings) {
  for (const Column& field : {components::electric, components::magnetic})
    for (int axis = 0; axis < field.axes; ++axis) {
      const auto writes = [&](const Task& task) {
        return std::ranges::any_of(task.access.uses, [&](const Use& use) {
          // A gather that names no axis means those of the mesh.
          return use.mode == Mode::write && use.covers(field, axis) &&
                 (use.part == axis || field.name != components::electric.name);
        });
      };
      const auto feels = [&](const Task& task) {
        return task.access.changes(components::velocity) && !task.access.event &&
               std::ranges::any_of(task.access.uses, [&](const Use& use) { return use.covers(field, axis); });
      };
      const auto writer = std::ranges::find_if(plan.tasks, writes);
      if (writer == plan.tasks.end() || std::ranges::any_of(plan.tasks, feels)) continue;
      findings.warnings.push_back(
          fmt::format("the system '{}' writes '{}' along {}, but the push does not read it, so no particle "
                      "feels that field",
                      writer->system, field.name, scene.mesh.geometry().axis_name(axis)));
      break;
    }
}

void check_named_phases(const Registry& registry, const Plan& plan, Findings& findings) {
  std::vector<std::string> known = registry.phase_names();
  for (const SystemInfo* system : registry.systems_of(extra_phase)) known.push_back(system->name);
  for (const Task& task : plan.tasks)
    for (const auto* names : {&task.access.earlier_phases, &task.access.later_phases})
      for (const std::string& name : *names)
        if (std::ranges::count(known, name) == 0)
          findings.errors.push_back(fmt::format("the system '{}' is ordered against the unknown phase '{}'{}",
                                                task.name(), name, suggest(name, known)));
}

bool declares(const SystemInfo& system, const SceneCapability& capability) {
  return (system.features & capability.feature) != 0 ||
         std::ranges::count(system.capabilities, capability.name) > 0;
}

// What a system's registration would have to say.
std::string declaration_of(const std::vector<const SceneCapability*>& capabilities) {
  std::vector<std::string> features, names, both;
  for (const SceneCapability* capability : capabilities) {
    const std::string name = (capability->feature & with_devices) != 0 ? "with_devices" : capability->name;
    if (capability->feature == 0)
      names.push_back(fmt::format("\"{}\"", name));
    else if (std::ranges::count(features, name) == 0)
      features.push_back(name);
  }
  if (!features.empty()) both.push_back(fmt::format("the feature {}", fmt::join(features, " | ")));
  if (!names.empty()) both.push_back(fmt::format("the capabilities {{{}}}", fmt::join(names, ", ")));
  return fmt::format("{}", fmt::join(both, " and "));
}

}  // namespace

void require_capabilities(const Registry& registry, const Scene& scene, const SystemInfo& system,
                          std::span<const Task> tasks, const Value& use, unsigned features) {
  std::vector<const SceneCapability*> needed;
  std::vector<std::string> lacking, others;
  for (const SceneCapability& capability : registry.capabilities) {
    if (!capability.is_needed(scene) && (capability.feature & features) == 0) continue;
    if (capability.feature != 0 || std::ranges::any_of(tasks, capability.concerns))
      needed.push_back(&capability);
    if (!declares(system, capability) && std::ranges::any_of(tasks, capability.concerns))
      lacking.push_back(capability.meaning);
  }
  if (lacking.empty()) return;
  for (const SystemInfo* other : registry.systems_of(system.phase))
    if (system.phase != extra_phase && std::ranges::count(other->methods, scene.mesh.method) > 0 &&
        std::ranges::all_of(needed, [&](const SceneCapability* one) { return declares(*other, *one); }))
      others.push_back(other->name);
  use.reject(
      fmt::format("the system '{}' has not declared that it works with {}, and could be silently wrong; {}if "
                  "it does work, "
                  "register it with {}",
                  system.name, fmt::join(lacking, ", "),
                  others.empty() ? "" : fmt::format("choose {}, or ", fmt::join(others, " or ")),
                  declaration_of(needed)));
}

void check_plan(const Registry& registry, const Scene& scene, const Plan& plan, Findings& findings) {
  check_named_phases(registry, plan, findings);
  if (findings.errors.empty()) warn_of_unread_fields(scene, plan, findings);
}

}  // namespace sparsepic
