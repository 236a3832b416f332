#pragma once

#include <cstdint>
#include <vector>

#include "components/particles.hpp"

namespace sparsepic {

// If some rank's count of the species is 5% off an equal share, hands particles over until all are
// equal, and returns true. Every rank takes part.
bool rebalance(Species& species, std::vector<std::uint64_t> counts);

}  // namespace sparsepic
