#include "systems/step.hpp"

namespace sparsepic {
namespace {

std::function<std::string(const Scene&)> always(const char* name) {
  return [name](const Scene&) { return name; };
}

// One grid gains nothing from sweeps.
std::string default_coupling(const Scene& scene) {
  return scene.mesh.method == Method::full ? "direct" : "hierarchical";
}

std::string default_solver(const Scene& scene) { return scene.mesh.method == Method::hsg ? "cg" : "fd"; }

}  // namespace

void register_builtin_systems(Registry& registry) {
  registry.add_phase({.name = "load", .default_system = always("scene"), .fixed = true});
  registry.add_phase({"sort", always("tiles")});
  registry.add_phase({"deposit", default_coupling, {"p2m", "m2m", "m2g"}});
  registry.add_phase({"p2m", always("vector")});
  registry.add_phase({"m2m", always("sweeps")});
  registry.add_phase({"m2g", always("splines")});
  registry.add_phase({"solve", default_solver});
  registry.add_phase({"gather", default_coupling, {"g2l", "l2l", "l2p"}});
  registry.add_phase({"g2l", always("splines")});
  registry.add_phase({"l2l", always("sweeps")});
  registry.add_phase({"l2p", always("vector")});
  registry.add_phase({.name = "external", .default_system = always("expressions"), .fixed = true});
  registry.add_phase({"push", always("boris")});
  registry.add_phase({.name = "measure", .default_system = always("totals"), .fixed = true});
  registry.add_phase({.name = "exchange", .default_system = always("sum"), .fixed = true, .last = true});
  registry.add_phase({.name = "output", .default_system = always("files"), .fixed = true, .last = true});

  registry.add(
      {"deposit", "hierarchical", "particles meet only their leaf boxes; sweeps serve the grids", nullptr});
  registry.add(
      {"gather", "hierarchical", "sweeps bring the grids to the leaf boxes, which particles read", nullptr});
  for (const auto add_systems :
       {register_load,         register_sort,     register_direct_deposit, register_p2m,
        register_scalar_p2m,   register_m2m,      register_straight_m2m,   register_m2g,
        register_nodewise_m2g, register_solve,    register_direct_gather,  register_g2l,
        register_scalar_g2l,   register_l2l,      register_straight_l2l,   register_l2p,
        register_scalar_l2p,   register_external, register_push,           register_exact_push,
        register_measure,      register_exchange, register_output})
    add_systems(registry);
}

}  // namespace sparsepic
