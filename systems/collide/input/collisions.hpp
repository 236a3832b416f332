// Reads a scene's [gases] and [collisions] tables.
#pragma once

#include "systems/shared/gases/collisions.hpp"

namespace sparsepic {

class Options;
struct Scene;

// Adds the part Collisions to the scene, if it has any process. The species must have been read.
void read_collisions(const Options& root, Scene& scene);

}  // namespace sparsepic
