#include "engine/api/registry.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/api/errors.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {

void Registry::add(SystemInfo system) {
  const std::vector<std::string> names = phase_names();
  if (system.phase != extra_phase && std::find(names.begin(), names.end(), system.phase) == names.end())
    throw InputError(fmt::format("the system '{}' is for the unknown phase '{}'{}", system.name, system.phase,
                                 suggest(system.phase, names)));
  const auto is_fixed = [&](const PhaseInfo& phase) { return phase.fixed && phase.name == system.phase; };
  if (std::any_of(phases_.begin(), phases_.end(), is_fixed) && !systems_of(system.phase).empty())
    throw InputError(fmt::format("the phase '{}' cannot be replaced; add '{}' as an extra system",
                                 system.phase, system.name));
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
