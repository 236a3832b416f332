#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

void install_direct_deposit(Setup& setup);

}  // namespace sparsepic
