#include "systems/charging/columns.hpp"

#include <utility>

#include "engine/api/plan.hpp"

namespace sparsepic {
namespace {

// A part is a column.
constexpr auto surface_value = components::run_component<double>("surface value");

}  // namespace

void SurfaceColumns::add(const Surface& surface, const std::string& quantity, Finder find) {
  const char* const group = quantity == "charge"      ? "Charge on the surfaces"
                            : quantity == "potential" ? "Potentials of the conductors"
                                                      : "Currents into the conductors";
  const int part = static_cast<int>(finders_.size());
  finders_.push_back(std::move(find));
  access_.writes(surface_value, part);
  setup_.plan().history_columns.push_back(
      {surface.name + "_" + quantity,
       Access().reads(surface_value, part),
       [part](const Context& context) { return context.read(surface_value, part)[0]; },
       {.unit = quantity,
        .group = group,
        .label = surface.name,
        .surface = surface.name,
        .is_hidden = surface.kind == Surface::Kind::symmetry,
        .comes_last = true}});
}

void SurfaceColumns::add_conductor(const Surface& surface, int index, Finder current) {
  using components::conductor_reading;
  access_.reads_previous(conductor_reading, index);
  add(surface, "charge",
      [index](const Context& context) { return context.read(conductor_reading, index)[0].charge; });
  add(surface, "potential",
      [index](const Context& context) { return context.read(conductor_reading, index)[0].potential; });
  add(surface, "current", std::move(current));
}

void SurfaceColumns::install() const {
  setup_.add_task("columns", access_, [&scene = setup_.scene, finders = finders_](const Context& context) {
    if (!scene.is_due(scene.output.history_every, context.clock().row)) return;
    for (int part = 0; part < std::ssize(finders); ++part)
      context.write(surface_value, part)[0] = finders[part](context);
  });
}

}  // namespace sparsepic
