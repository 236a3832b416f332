// Checks, before a run, the particles that other particles release at a wall or in a collision.
#pragma once

#include <string>

#include "engine/api/registry.hpp"

namespace sparsepic {

struct Product {
  std::size_t parent = 0, species = 0;
  double yield = 1;    // physical particles for each physical parent
  std::string origin;  // the part of the scene that asks for it
};

// Warns if one parent makes very many, and throws an InputError if those would not fit in memory.
void check_product(Setup& setup, const Product& product);

}  // namespace sparsepic
