// The history's columns S_charge, S_potential and S_current. One task finds them all, at the start of a step.
#pragma once

#include <functional>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/conductors/conductors.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

class SurfaceColumns {
 public:
  using Finder = std::function<double(const Context&)>;

  // The finders may read `state`, and the readings of the conductors.
  SurfaceColumns(Setup& setup, const Array<double>& state) : setup_(setup) { access_.reads_previous(state); }

  void add_dielectric(const Surface& surface, Finder charge) { add(surface, "charge", std::move(charge)); }
  void add_conductor(const Surface& surface, int index, Finder current);
  void install() const;

 private:
  void add(const Surface& surface, const std::string& quantity, Finder find);

  Setup& setup_;
  Access access_;
  std::vector<Finder> finders_;
};

}  // namespace sparsepic
