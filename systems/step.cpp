// The particle-in-cell step. A new phase gets a folder beside this file, and a line below.
#include "systems/step.hpp"

namespace sparsepic {
namespace {

using Default = std::function<std::string(const Scene&)>;
Default always(const char* name) {
  return [name](const Scene&) { return name; };
}
// One grid gains nothing from sweeps.
std::string coupling(const Scene& scene) {
  return scene.mesh.method == Method::full ? "direct" : "hierarchical";
}
std::string solver(const Scene& scene) { return scene.mesh.method == Method::hsg ? "cg" : "fd"; }

// A phase that a resolved scene names only if the user chose its system.
PhaseInfo unlisted(PhaseInfo phase) {
  phase.listed = false;
  return phase;
}
// A phase that is installed after the extra systems, to see what they have added.
PhaseInfo last(PhaseInfo phase) {
  phase.last = true;
  return phase;
}
// A phase that also acts on the newborn, since their first flight may leave the domain.
PhaseInfo bounding(PhaseInfo phase) {
  phase.bounds_flights = true;
  return phase;
}
// A phase that also runs outside the steps, with whatever it needs.
PhaseInfo staged(Stage stage, PhaseInfo phase) {
  phase.stage = stage;
  return phase;
}
PhaseInfo fixed(PhaseInfo phase) {
  phase.fixed = true;
  return phase;
}

}  // namespace

// Each line is a phase, its default system, and what registers its systems. The engine derives the order from
// what each system reads and writes; it comes out as listed here.
void register_builtin_systems(Registry& registry) {
  const auto phase = [&](const PhaseInfo& info, auto... register_systems) {
    registry.add_phase(info);
    (register_systems(registry), ...);
  };
  // clang-format off
  phase(unlisted({"load", always("scene")}),                                  // once, before the first step
        register_units, register_surfaces, register_load);
  phase(unlisted({"choose", always("estimate")}), register_choose);           // the grids, now and then

  phase(staged(Stage::arrange, {"sort", always("tiles")}), register_sort);    // orders particles in memory
  phase({"gather", coupling, {"g2l", "l2l", "l2p"}}, register_gather);        // the field at each particle:
  phase({"g2l", always("splines")}, register_g2l, register_scalar_g2l);       //   from nodes to boxes,
  phase({"l2l", always("sweeps")}, register_l2l, register_straight_l2l);      //   down to the leaf boxes,
  phase({"l2p", always("vector")}, register_l2p, register_scalar_l2p);        //   and on to the particles
  phase(unlisted({"external", always("expressions")}), register_external);    // adds the applied E and B
  phase(staged(Stage::start, {"push", always("boris")}),                      // moves the particles
        register_push, register_exact_push);
  phase(unlisted(bounding({"walls", always("rules")})), register_walls);      // absorbs, reflects, re-emits
  phase(unlisted({"collide", always("null")}), register_collide);             // collisions with a gas
  phase(unlisted({"sources", always("scene")}), register_sources);            // creates particles
  phase({"deposit", coupling, {"p2m", "m2m", "m2g"}}, register_deposit);      // the charge on each grid:
  phase({"p2m", always("vector")}, register_p2m, register_scalar_p2m);        //   from particles to leaves,
  phase({"m2m", always("sweeps")}, register_m2m, register_straight_m2m);      //   up to coarser boxes,
  phase({"m2g", always("splines")}, register_m2g, register_collecting_m2g);   //   and on to the nodes
  phase(fixed(last({"exchange", always("sum")})), register_exchange);         // sums it over the MPI ranks
  phase(unlisted({"project", always("splines")}), register_project);          // near objects, makes it sparse
  phase(unlisted(last({"charging", always("circuits")})), register_charging); // surfaces' charge, and circuits
  phase({"solve", solver}, register_solve);                                   // Poisson's equation
  phase(unlisted({"measure", always("totals")}), register_measure);           // energies, momentum and modes
  phase(unlisted(last({"average", always("windows")})), register_average);    // means over time
  phase(staged(Stage::finish, unlisted(last({"output", always("files")}))),   // history, snapshots, pictures
        register_output);
  // clang-format on

  register_capabilities(registry);
  registry.felt_as_means = {components::field, components::potential};
  // Stored scenes have their keys in this order, and so compare cleanly with new ones.
  registry.table_order = {"external", "species", "systems", "output", "units"};
  registry.phase_order = {"sort",   "deposit", "p2m", "m2m", "m2g", "solve",
                          "gather", "g2l",     "l2l", "l2p", "push"};
}

}  // namespace sparsepic
