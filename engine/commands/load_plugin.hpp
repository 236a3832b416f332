#pragma once

#include <string>
#include <vector>

#include "engine/api/registry.hpp"

namespace sparsepic {

// Loads each shared library for good, and lets it add its systems. Every fault is an InputError.
void load_plugins(const std::vector<std::string>& files, Registry& registry);

}  // namespace sparsepic
