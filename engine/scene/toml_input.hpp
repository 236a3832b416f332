#pragma once

#include <string>

#include "engine/api/registry.hpp"
#include "engine/scene/setting.hpp"

namespace sparsepic {

// Keys keep the order that they have in the text.
Setting parse_settings(const std::string& text, const std::string& file_name);

// Applies one KEY=VALUE, given with this option of the command line.
void apply_override(Setting& root, const std::string& assignment, const std::string& option,
                    const std::vector<Alternatives>& alternatives);

}  // namespace sparsepic
