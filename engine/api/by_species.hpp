// Keys that hold one value for all species, or a table with a value for each.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

// A key's value for one species. The key holds one value for all, or a table by species, which may leave this
// one out.
inline std::optional<Value> value_for_species(const Options& table, const std::string& key,
                                              const SpeciesSpec& species) {
  std::optional<Value> value = table.find(key);
  return value && value->is_table() ? Options(*value).find(species.name) : value;
}

// The entries of such a table that name a species of the scene for which `is_used` is false. They are valid
// keys in the wrong place, and the caller says so.
template <class IsUsed>
std::vector<Value> unused_species_entries(const Options& table, const std::string& key, const Scene& scene,
                                          const IsUsed& is_used) {
  std::vector<Value> entries;
  const std::optional<Value> value = table.find(key);
  for (std::size_t s = 0; value && value->is_table() && s < scene.species.size(); ++s)
    if (const std::optional<Value> entry = Options(*value).find(scene.species[s].name); entry && !is_used(s))
      entries.push_back(*entry);
  return entries;
}

}  // namespace sparsepic
