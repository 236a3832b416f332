#include "systems/step.hpp"

namespace sparsepic {
namespace {

Units read_plasma_units(const Options& table) {
  const auto read = [&](const char* key) {
    const Value value = table.required(key);
    const double number = value.real(Range::positive);
    if (number < 1e-50 || number > 1e50) value.reject("must be from 1e-50 to 1e50");
    return number;
  };
  return {read("density"), read("temperature")};
}

void read_units(const Options& root, Scene& scene) {
  if (!root.find("units")) return;
  const Options table = root.table("units");
  const std::optional<Value> system = table.find("system");
  if (!system || system->choice({"plasma", "si"}) == "plasma") {
    if (!system || table.find("density") || table.find("temperature")) scene.units = read_plasma_units(table);
    return;
  }
  scene.features |= with_si_units;
  scene.mesh.permittivity = si::permittivity;
  for (const char* key : {"density", "temperature"})
    if (const std::optional<Value> value = table.find(key))
      value->reject(
          "says what plasma units are in SI, but this scene is in SI already; remove it, and give each "
          "species its own number_density and temperature");
}

}  // namespace

void register_units(Registry& registry) { registry.readers.emplace_back(read_units); }

}  // namespace sparsepic
