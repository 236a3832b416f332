// The stages of the hierarchical deposit that follow P2M, for the charge or anything else that particles
// carry.
#pragma once

#include <cstdint>
#include <span>
#include <type_traits>

#include "systems/numerics/sweep.hpp"

namespace sparsepic {

// As components::moments and components::occupancy.
template <class Number>
struct LayerMoments {
  std::span<Number> values;
  std::span<std::conditional_t<std::is_const_v<Number>, const std::uint8_t, std::uint8_t>> occupied;
};

// M2M: to a layer, from its finer one.
void merge_moments(const Mesh& mesh, int layer, const Merge& merge, const LayerMoments<const double>& finer,
                   const LayerMoments<double>& merged);
// M2G: from a grid's own layer.
void moments_to_nodes(const Mesh& mesh, const Grid& grid, const LayerMoments<const double>& moments,
                      std::span<double> loads);

}  // namespace sparsepic
