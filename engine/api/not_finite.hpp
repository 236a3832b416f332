#pragma once

#include <cstdint>
#include <string>

#include "engine/api/errors.hpp"

namespace sparsepic {

[[noreturn]] inline void refuse_not_finite(std::int64_t step, const std::string& species) {
  throw RunError("at step " + std::to_string(step) + ", a position, velocity or field of the species '" +
                 species + "' is no longer finite");
}

[[noreturn]] inline void refuse_overflow(std::int64_t step, const std::string& what) {
  throw RunError("at step " + std::to_string(step) + ", " + what +
                 " is no longer finite; look for a potential, field, speed or density that is far too large");
}

}  // namespace sparsepic
