#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

void install_direct_gather(Setup& setup);

}  // namespace sparsepic
