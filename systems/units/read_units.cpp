#include "systems/step.hpp"

namespace sparsepic {
namespace {

Units read_units(const Options& table) {
  const auto read = [&](const char* key) {
    const Value value = table.required(key);
    const double number = value.real(Range::positive);
    if (number < 1e-50 || number > 1e50) value.reject("must be from 1e-50 to 1e50");
    return number;
  };
  return {read("density"), read("temperature")};
}

}  // namespace

void register_units(Registry& registry) {
  registry.readers.emplace_back([](const Options& root, Scene& scene) {
    if (root.find("units")) scene.units = read_units(root.table("units"));
  });
}

}  // namespace sparsepic
