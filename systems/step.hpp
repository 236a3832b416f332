#pragma once

#include "engine/api/registry.hpp"

namespace sparsepic {

// Adds the phases of the step, and every built-in system.
void register_builtin_systems(Registry& registry);

// Each is defined in its own folder.
void register_capabilities(Registry& registry);
void register_units(Registry& registry);
void register_surfaces(Registry& registry);
void register_load(Registry& registry);
void register_choose(Registry& registry);
void register_sort(Registry& registry);
void register_gather(Registry& registry);
void register_g2l(Registry& registry);
void register_scalar_g2l(Registry& registry);
void register_l2l(Registry& registry);
void register_straight_l2l(Registry& registry);
void register_l2p(Registry& registry);
void register_scalar_l2p(Registry& registry);
void register_external(Registry& registry);
void register_push(Registry& registry);
void register_exact_push(Registry& registry);
void register_walls(Registry& registry);
void register_collide(Registry& registry);
void register_sources(Registry& registry);
void register_deposit(Registry& registry);
void register_p2m(Registry& registry);
void register_scalar_p2m(Registry& registry);
void register_m2m(Registry& registry);
void register_straight_m2m(Registry& registry);
void register_m2g(Registry& registry);
void register_collecting_m2g(Registry& registry);
void register_exchange(Registry& registry);
void register_project(Registry& registry);
void register_charging(Registry& registry);
void register_solve(Registry& registry);
void register_measure(Registry& registry);
void register_average(Registry& registry);
void register_output(Registry& registry);

}  // namespace sparsepic
