#pragma once

#include <map>
#include <utility>
#include <vector>

#include "systems/solve/device/network.hpp"

namespace sparsepic {

// What tracing the links has shown of the surfaces.
struct SurfaceLayout {
  std::vector<bool> is_seen;                      // by surface: it holds a node, or lies across a link
  std::map<std::pair<int, int>, Place> contacts;  // where a conducting body touches another conductor
};

// Throws an InputError that names each object that the grid misses, and each pair of unlike conductors that
// touch.
void require_sound_layout(const Network& network, const SurfaceLayout& layout);

}  // namespace sparsepic
