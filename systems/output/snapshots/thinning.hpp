#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace sparsepic {

// The rows of a fair sample of one particle in `stride`, in the order of their ids, which must be unique.
// Whether a particle is kept depends on its id alone.
std::vector<std::size_t> kept_rows(std::span<const std::uint64_t> ids, std::uint64_t stride);

}  // namespace sparsepic
