#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"

namespace sparsepic {
namespace {

// Small, and with something for every system to do.
Scene sample_scene(Method method) {
  Scene scene;
  scene.mesh.method = method;
  scene.mesh.level = 3;
  scene.leaves = {{3, 3, 0}};
  scene.electric[0] = Expression(1);
  scene.magnetic[2] = Expression("x", {}, {true});
  scene.output.pictures_every = scene.output.fields_every = scene.output.particles_every = 1;
  return scene;
}

void print_list(const char* heading, const std::vector<std::string>& items) {
  if (!items.empty()) fmt::print("      {:<9}{}\n", heading, fmt::join(items, ", "));
}

std::vector<std::string> used_components(const Plan& plan, bool changed) {
  std::vector<std::string> names;
  for (const Task& task : plan.tasks)
    for (const Use& use : task.access.uses)
      if (use.changes() == changed &&
          std::find(names.begin(), names.end(), use.component.name) == names.end())
        names.emplace_back(use.component.name);
  return names;
}

// A system declares its options and access as it is installed, so install it to learn them.
void describe(const Registry& registry, const SystemInfo& system, const PhaseInfo& phase) {
  std::vector<std::string> methods, default_for, options;
  for (const Method method : system.methods) {
    methods.push_back(name_of(method));
    if (phase.default_system && phase.default_system(sample_scene(method)) == system.name)
      default_for.push_back(name_of(method));
  }
  const std::string note = default_for.size() == method_names.size()
                               ? " (default)"
                               : fmt::format(" (default for {})", fmt::join(default_for, ", "));
  fmt::print("  {}{}: {}\n", system.name, default_for.empty() ? "" : note, system.summary);
  if (methods.size() < method_names.size()) print_list("methods", methods);
  if (!system.install) return print_list("phases", phase.parts);

  Scene scene = sample_scene(system.methods.front());
  if (phase.name != "external") scene.magnetic[2] = Expression(1);  // not every push takes one that varies
  const Mesh mesh(scene.mesh, scene.leaves);
  Setting settings;
  Findings findings;
  Plan plan;
  Setup setup(registry, scene, mesh, Options(Value(settings, "", findings)), Isa::baseline, {}, plan,
              findings);
  try {
    system.install(setup);
  } catch (const InputError& refusal) {
    print_list("needs", {refusal.what()});
  }
  for (const Setting& option : settings.items)
    options.push_back(option.key + (option.faulty ? " (required)" : " = " + option.to_toml()));
  print_list("options", options);
  print_list("reads", used_components(plan, false));
  print_list("writes", used_components(plan, true));
}

}  // namespace

void systems_command(const Registry& registry) {
  std::vector<PhaseInfo> phases = registry.phases();
  phases.push_back({extra_phase, nullptr});
  for (const PhaseInfo& phase : phases) {
    const std::vector<const SystemInfo*> systems = registry.systems_of(phase.name);
    if (systems.empty()) continue;
    fmt::print("{}{}\n", phase.name, phase.fixed ? " (always there; not a key of [systems])" : "");
    for (const SystemInfo* system : systems) describe(registry, *system, phase);
  }
}

}  // namespace sparsepic
