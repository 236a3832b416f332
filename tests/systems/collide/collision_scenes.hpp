#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "engine/api/errors.hpp"
#include "systems/collide/input/collisions.hpp"
#include "tests/support/scenes.hpp"

namespace sparsepic::testing {

// An SI scene with electrons "e", "ions" and "anions", and the gas "Ar".
inline Overrides gas_scene(const Overrides& changes) {
  Overrides all{"units.system=si",
                "time.dt=1e-12",
                "species.e.mean_density=1e6",
                "species.ions={particles=100, mean_density=1e6, charge=1, mass='39.948*amu'}",
                "species.anions={weight=1, mean_density=0, charge=-1, mass='39.948*amu'}",
                "gases.Ar={pressure=10, kelvin=350, mass='39.948*amu'}"};
  all.insert(all.end(), changes.begin(), changes.end());
  return all;
}

inline Collisions collisions_of(const Overrides& changes) {
  const auto simulation = make_simulation(gas_scene(changes));
  const auto* collisions = simulation->scene().find<Collisions>();
  REQUIRE(collisions != nullptr);
  return *collisions;
}

// doctest's Approx also allows an absolute error, which would swallow any area.
inline bool is_near(double value, double expected, double tolerance = 1e-12) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

inline bool any_mentions(const std::vector<std::string>& messages, const std::string& part) {
  return std::ranges::any_of(messages, [&](const std::string& message) { return mentions(message, part); });
}

// What every system may rely on.
inline bool is_sound(const Process& process) {
  const CrossSection& table = process.cross_section;
  const auto is_valid = [](double value) { return std::isfinite(value) && value >= 0; };
  return !table.energy.empty() && table.energy.size() == table.area.size() && is_valid(process.threshold) &&
         std::ranges::is_sorted(table.energy) && std::ranges::all_of(table.energy, is_valid) &&
         std::ranges::all_of(table.area, is_valid) &&
         (process.threshold == 0 || table(std::nextafter(process.threshold, 0)) == 0);
}

template <class Work>
void check_input_error(const Work& work, const std::string& expected) {
  std::string message;
  try {
    work();
  } catch (const InputError& error) {
    message = error.what();
  }
  CAPTURE(expected);
  CAPTURE(message);
  CHECK(mentions(message, expected));
}

}  // namespace sparsepic::testing
