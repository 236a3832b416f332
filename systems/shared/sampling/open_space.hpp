// Densities and fluxes in a scene with objects. Each becomes a formula that is zero wherever an object hides
// it, so the surveys, means and draws of this folder need know nothing of objects. Without any, a formula
// comes back as it was.
#pragma once

#include <optional>

#include "engine/api/scene.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {

Expression outside_bodies(const Expression& density, const Scene& scene);

// Takes a mean density outside the bodies to the mean over the whole domain.
class OpenShare {
 public:
  explicit OpenShare(const Scene& scene) : scene_(scene) {}
  double operator()(double mean_outside);

 private:
  const Scene& scene_;
  std::optional<double> share_;  // of the volume; it is slow to find, and an empty start does without
};

// For a plane that faces the way that this wall does, at a coordinate across it.
Expression on_open_plane(const Expression& flux, const Scene& scene, const BoxSide& side, double coordinate);
// For a wall or a patch, which later patches hide as well as bodies.
Expression on_open_side(const Expression& flux, const Scene& scene, const Surface& surface);

// Whether the objects leave nothing, at any time in the run, of a formula that is above zero somewhere.
bool is_wholly_hidden(const Expression& whole, const Expression& open, const Scene& scene);

}  // namespace sparsepic
