#include <fmt/format.h>

#include <algorithm>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {

std::size_t Scene::species_named(const Value& name) const {
  std::vector<std::string> names;
  names.reserve(species.size());
  for (const SpeciesSpec& spec : species) names.push_back(spec.name);
  const auto found = std::ranges::find(names, name.text());
  if (found != names.end()) return found - names.begin();
  name.reject(fmt::format("there is no species '{}'{}", name.text(), suggest(name.text(), names)));
  return 0;
}

std::size_t Scene::species_to_create(const Value& name) const {
  const std::size_t index = species_named(name);
  if (!name.is_faulty() && !(weight_of(species[index]) > 0))
    name.reject(fmt::format(
        "the species '{}' starts empty, so it needs a 'weight' for the particles that are created",
        name.text()));
  return index;
}

}  // namespace sparsepic
