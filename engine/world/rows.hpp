// Changes to the length of a particle table.
#pragma once

#include <span>

#include "components/particles.hpp"

namespace sparsepic {

// Rows of a species that hold no particle any more.
struct Gap {
  std::size_t first = 0, count = 0;
};

// Makes the columns long enough for `count` rows, and not much longer.
void fit_rows(Species& species, std::size_t count);

// Gives it a column of weights, all 1, if it has none.
void give_weights(Species& species);

// Adds a row, with zeros in the columns that the particle does not give. There must be room for it.
void append_row(Species& species, const Newborn& particle, std::uint64_t id);

// Fills the gaps, which are in rising order, with the last particles of the table.
void close_gaps(Species& species, std::span<const Gap> gaps);

}  // namespace sparsepic
