#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Tells `check` what the model does with these species that a user may not expect.
void add_model_notes(Setup& setup);

}  // namespace sparsepic
