#include "engine/registry.hpp"

#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "engine/errors.hpp"
#include "engine/scene/nearest_name.hpp"
#include "engine/scene/setting.hpp"

namespace sparsepic {

Setup::Setup(const Scene& whole_scene, const Mesh& whole_mesh, Options own_options, Isa chosen, Task identity,
             Plan& plan, Findings& findings)
    : scene(whole_scene),
      mesh(whole_mesh),
      options(std::move(own_options)),
      isa(chosen),
      identity_(std::move(identity)),
      plan_(plan),
      findings_(findings) {}

Task& Setup::new_task(const std::string& label, Access access) {
  for (const Use& use : access.uses)
    if (use.changes() && use.component.name == components::weight.name)
      throw InputError(fmt::format("the system '{}' changes 'weight', which is read-only", identity_.system));
  Task& task = plan_.tasks.emplace_back(identity_);
  task.label = label;
  task.access = std::move(access);
  return task;
}

void Setup::add_task(const std::string& label, Access access, std::function<void(const Context&)> run) {
  new_task(label, std::move(access)).run = std::move(run);
}

void Setup::add_particle_task(const std::string& label, Access access, std::shared_ptr<ParticleWork> work) {
  new_task(label, std::move(access)).particle_work = std::move(work);
}

void Setup::add_loader(std::function<void(std::vector<Species>&)> load) {
  plan_.loaders.push_back(std::move(load));
}
void Setup::add_output(const std::string& name) { plan_.output_names.push_back(name); }
void Setup::reserve(double bytes) { plan_.reserved_bytes += bytes; }
void Setup::warn(const std::string& message) { findings_.warnings.push_back(message); }
int Setup::workers() const { return tbb::this_task_arena::max_concurrency(); }

void Registry::add(SystemInfo system) {
  const std::vector<std::string> names = phase_names();
  if (system.phase != extra_phase && std::find(names.begin(), names.end(), system.phase) == names.end())
    throw InputError(fmt::format("the system '{}' is for the unknown phase '{}'{}", system.name, system.phase,
                                 suggest(system.phase, names)));
  for (const SystemInfo* other : systems_of(system.phase))
    if (lower_case(other->name) == lower_case(system.name))
      throw InputError(fmt::format("the phase '{}' has a system '{}' already", system.phase, system.name));
  systems_.push_back(std::move(system));
}

std::vector<std::string> Registry::phase_names() const {
  std::vector<std::string> names;
  names.reserve(phases_.size());
  for (const PhaseInfo& phase : phases_) names.push_back(phase.name);
  return names;
}

std::vector<const SystemInfo*> Registry::systems_of(const std::string& phase) const {
  std::vector<const SystemInfo*> found;
  for (const SystemInfo& system : systems_)
    if (system.phase == phase) found.push_back(&system);
  return found;
}

}  // namespace sparsepic
