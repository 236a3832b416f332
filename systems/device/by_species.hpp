#pragma once

#include <optional>
#include <string>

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

}  // namespace sparsepic
