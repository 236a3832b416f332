#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Names the history's first columns, and says how each follows from the totals.
void add_standard_columns(Setup& setup);

}  // namespace sparsepic
