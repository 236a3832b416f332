// Keeps each surface's account of charge, and tells the solve how the conductors without a given potential
// answer to it.
//
// A conductor's charge is always what it began with, plus what it has taken up from particles, plus what its
// circuit has brought. The accounts change only in real steps, and the laws follow from the accounts alone.
// So a solve can be repeated, as it is on a resume, and gives the same again.
#include <fmt/format.h>

#include <cmath>

#include "engine/api/errors.hpp"
#include "systems/charging/circuit.hpp"
#include "systems/charging/columns.hpp"
#include "systems/charging/plain_walls.hpp"
#include "systems/shared/surfaces/impacts.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

bool is_conductor(const Surface& surface) { return surface.kind == Surface::Kind::conductor; }

// The run's state holds one for each surface, as plain numbers.
struct Account {
  static constexpr std::size_t size = 5;

  double taken_up = 0;
  CircuitMemory circuit;

  static Account at(std::span<const double> state, int surface) {
    const double* const own = &state[size * surface];
    return {own[0], {own[1], own[2], own[3], own[4]}};
  }
  void store(std::span<double> state, int surface) const {
    std::ranges::copy(std::array{taken_up, circuit.charge, circuit.earlier_charge, circuit.current,
                                 circuit.earlier_current},
                      &state[size * surface]);
  }
  double brought(const Surface& surface, const ConductorReading& reading) const {
    return surface.is_floating ? 0 : reading.charge - taken_up;
  }
};

void install_accounts(Setup& setup, const Surfaces& surfaces, const Array<double>& state) {
  Access access = Access()
                      .reads_if_present(components::impacts)
                      .reads(components::position)
                      .updates(state)
                      .communicates();
  for (int s = 0; s < surfaces.count(); ++s)
    if (is_conductor(surfaces.all[s])) access.reads_previous(components::conductor_reading, s);

  setup.add_task("accounts", access,
                 [&surfaces, state, arrived = std::vector<double>()](const Context& context) mutable {
                   const Clock clock = context.clock();
                   if (clock.stage != Stage::step) return;
                   arrived.assign(surfaces.count(), 0);
                   for_each_charge_taken_up(context, [&](int surface, const auto& /*position*/,
                                                         double charge) { arrived[surface] += charge; });
                   context.sum_over_ranks(arrived);
                   for (int s = 0; s < surfaces.count(); ++s) {
                     const Surface& surface = surfaces.all[s];
                     Account account = Account::at(context.read(state), s);
                     if (is_conductor(surface))
                       account.circuit = CircuitStep(account.circuit, clock.row, clock.dt)
                                             .ending_with(account.brought(
                                                 surface, context.read(components::conductor_reading, s)[0]));
                     account.taken_up += arrived[s];
                     account.store(context.write(state), s);
                   }
                 });
}

void install_law(Setup& setup, const Surface& surface, int s, const Array<double>& state) {
  setup.add_task(fmt::format("law {}", s), Access().reads(state).writes(components::conductor_law, s),
                 [&surface, s, state,
                  generator = std::make_shared<Evaluator>(surface.potential)](const Context& context) {
                   const Clock clock = context.clock();
                   const Account account = Account::at(context.read(state), s);
                   const Point now{0, 0, 0, clock.time()};
                   ConductorLaw law{.charge = surface.charge};
                   if (surface.circuit) {
                     const double potential = (*generator)(now);
                     if (!std::isfinite(potential))
                       throw RunError(describe_not_finite(surface.potential, now, context.mesh().geometry()));
                     law =
                         CircuitStep(account.circuit, clock.step, clock.dt).law(*surface.circuit, potential);
                   }
                   law.charge += account.taken_up;
                   context.write(components::conductor_law, s)[0] = law;
                 });
}

// The mean over the last step, so that the currents add up to the charge. At t = 0 only a resistor has one.
double current_into(const Surface& surface, const Account& account, const ConductorReading& reading,
                    const Clock& clock) {
  if (clock.row > 0) return (account.brought(surface, reading) - account.circuit.charge) / clock.dt;
  if (!surface.circuit || surface.circuit->inductance > 0 || surface.circuit->resistance == 0) return 0;
  return (Evaluator(surface.potential)({}) - reading.potential) / surface.circuit->resistance;
}

void add_surface_columns(Setup& setup, const Surfaces& surfaces, const Array<double>& state) {
  SurfaceColumns columns(setup, state);
  for (int s = 0; s < surfaces.count(); ++s) {
    const Surface& surface = surfaces.all[s];
    if (is_conductor(surface))
      columns.add_conductor(surface, s, [&surface, state, s](const Context& context) {
        return current_into(surface, Account::at(context.read(state), s),
                            context.read(components::conductor_reading, s)[0], context.clock());
      });
    else
      columns.add_dielectric(surface, [state, s](const Context& context) {
        return Account::at(context.read(state), s).taken_up;
      });
  }
  columns.install();
}

void install_charging(Setup& setup) {
  const auto* surfaces = setup.scene.find<Surfaces>();
  if (surfaces == nullptr) return;
  if (!surfaces->is_beyond_plain_walls()) return add_plain_wall_columns(setup);
  const Array<double> state = setup.add_state("surface accounts", Account::size * surfaces->all.size());
  install_accounts(setup, *surfaces, state);
  for (int s = 0; s < surfaces->count(); ++s)
    if (surfaces->all[s].answers_to_charge()) install_law(setup, surfaces->all[s], s, state);
  if (setup.scene.output.history_every > 0) add_surface_columns(setup, *surfaces, state);
}

}  // namespace

void register_charging(Registry& registry) {
  registry.add({"charging", "circuits",
                "counts the charge that surfaces take up, and advances the conductors' circuits",
                install_charging});
}

}  // namespace sparsepic
