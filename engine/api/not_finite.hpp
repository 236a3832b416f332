#pragma once

#include <cstdint>
#include <string>

#include "engine/api/errors.hpp"

namespace sparsepic {

[[noreturn]] inline void refuse_not_finite(std::int64_t step, const std::string& species) {
  throw RunError("at step " + std::to_string(step) + ", a position, velocity or field of the species '" +
                 species + "' is no longer finite");
}

}  // namespace sparsepic
