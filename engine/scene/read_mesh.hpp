// The tables [domain] and [mesh], but for the leaves, which depend on the particles.
#pragma once

#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"

namespace sparsepic {

void read_domain(const Options& table, Scene& scene);
void read_mesh(const Options& table, Scene& scene);

}  // namespace sparsepic
