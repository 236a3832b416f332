#pragma once

#include <cstdint>
#include <vector>

#include "components/mesh.hpp"

namespace sparsepic {

// A cover is a set of leaf layers in which every grid is refined by at least one.
using Cover = std::vector<Levels>;

// Kernels index boxes and nodes with 32 bits.
constexpr int max_layer_bits = 28;
constexpr int max_mesh_level(int dimension) { return dimension == 3 ? 16 : 20; }

// Few layers of at most 2^bits boxes each. No grid may be larger than that.
Cover fewest_layers(const MeshShape& shape, int bits);

// The cover with the fewest boxes among those of at most `layers` layers; empty if there is none.
Cover smallest_cover(const MeshShape& shape, int layers);

// A model of the nanoseconds that a step spends on particles and sweeps: it weighs the particles' visits to
// every layer against the sweeps over every box.
double cover_cost(const MeshShape& shape, const Cover& cover, std::uint64_t particles);

Cover cheapest_cover(const MeshShape& shape, std::uint64_t particles);

}  // namespace sparsepic
