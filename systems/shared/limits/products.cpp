#include "systems/shared/limits/products.hpp"

#include <fmt/format.h>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"

namespace sparsepic {

void check_product(Setup& setup, const Product& product) {
  constexpr double many = 1000, bytes_each = 300;  // two requests and a row
  const Scene& scene = setup.scene;
  const SpeciesSpec &parent = scene.species[product.parent], &own = scene.species[product.species];
  const double each = product.yield * scene.weight_of(parent) / scene.weight_of(own);
  if (each > many && scene.weight_of(own) > 0) {
    const auto describe = [&](const std::string& outcome) {
      return fmt::format(
          "{}: each macro-particle of '{}', of weight {:.3g}, makes {:.3g} of '{}', of weight {:.3g}, which "
          "{}; "
          "raise the 'weight' of '{}'",
          product.origin, parent.name, scene.weight_of(parent), each, own.name, scene.weight_of(own), outcome,
          own.name);
    };
    if (const auto lack = shortfall_of_growth(bytes_each * each)) throw InputError(describe(*lack));
    setup.warn(describe("may soon fill the memory"));
  }
}

}  // namespace sparsepic
