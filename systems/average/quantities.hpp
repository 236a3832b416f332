// What a measurement can sum.
#pragma once

#include <string>

#include "systems/shared/motion/local_fields.hpp"

namespace sparsepic {

// A chunk's particles at the time of their positions, padded as the chunk is.
struct CentredChunk {
  CentredChunk(const Chunk& chunk, const LocalFields& fields);

  using Values = std::array<double, chunk_size>;
  std::size_t rows;
  double charge;
  ReadAxes electric;
  Values number;  // of physical particles
  Values square;  // of the speed
  std::array<Values, 3> velocity;
};

// Gives what each macro-particle carries.
using ParticleQuantity = void (*)(const CentredChunk& chunk, double* amount);

// Both throw an InputError for a name that they do not know.
ParticleQuantity particle_quantity(const std::string& name);
const Array<double>& grid_quantity(const std::string& name);

}  // namespace sparsepic
