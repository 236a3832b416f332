#include "systems/shared/sampling/open_space.hpp"

#include <algorithm>
#include <span>

#include "systems/shared/sampling/domain_mean.hpp"
#include "systems/shared/sampling/envelope.hpp"

namespace sparsepic {
namespace {

std::span<const Surface> surfaces_of(const Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  return surfaces != nullptr ? surfaces->all : std::span<const Surface>();
}

// A formula that does not vary is much cheaper to draw from, so what cannot hide it is left out.
Expression hidden_by(const Expression& formula, const Expression& condition, const MeshShape& mesh) {
  const Bounds bounds = Envelope(condition, mesh).cells()[0].bounds;
  if (formula.is_zero() || (bounds.low == 0 && bounds.high == 0 && !bounds.may_be_nan)) return formula;
  return formula.zero_where(condition);
}

bool is_ever_positive(const Expression& formula, const Scene& scene) {
  constexpr std::size_t halvings = 1 << 12;
  Envelope envelope(formula, scene.mesh);
  envelope.reset({0, scene.dt * static_cast<double>(scene.steps)});
  Evaluator evaluate(formula);
  bool found = false;
  envelope.refine(halvings, [&](const Envelope::Cell& cell) {
    const Envelope::Spot spot = envelope.spot_in(cell);
    found = found || evaluate(point_at(scene.mesh, spot.at, spot.time)) > 0;
    return found || cell.most() == 0 ? 0 : cell.volume;
  });
  return found;
}

}  // namespace

Expression outside_bodies(const Expression& density, const Scene& scene) {
  Expression open = density;
  for (const Surface& surface : surfaces_of(scene))
    if (surface.is_body()) open = hidden_by(open, surface.inside, scene.mesh);
  return open;
}

double OpenShare::operator()(double mean_outside) {
  if (mean_outside == 0) return 0;
  if (!share_) share_ = domain_mean(outside_bodies(Expression(1), scene_), scene_.mesh);
  return mean_outside * *share_;
}

// A body that stands on the plane may leave out its own edge, as "x > 0" does, so the test looks just ahead
// too.
Expression on_open_plane(const Expression& flux, const Scene& scene, const BoxSide& side, double coordinate) {
  const double ahead = coordinate + 1e-6 * side.inwards() * scene.mesh.finest_width(side.axis);
  Expression open = flux;
  for (const Surface& surface : surfaces_of(scene))
    for (const double at : {coordinate, ahead})
      if (surface.is_body()) open = hidden_by(open, surface.inside.with_value(side.axis, at), scene.mesh);
  return open;
}

Expression on_open_side(const Expression& flux, const Scene& scene, const Surface& surface) {
  const BoxSide side = *surface.side;
  const auto on_wall = [&](const Surface& patch) {
    return patch.inside.with_value(side.axis, scene.mesh.place(side.axis, side.is_high ? 1 : 0));
  };
  Expression open = hidden_by(flux, Expression(1).zero_where(on_wall(surface)), scene.mesh);
  for (const Surface& other : surfaces_of(scene))
    if (other.side == side && other.object > surface.object)
      open = hidden_by(open, on_wall(other), scene.mesh);
  return on_open_plane(open, scene, side, scene.mesh.coordinate(side.axis, side.position(scene.mesh)));
}

bool is_wholly_hidden(const Expression& whole, const Expression& open, const Scene& scene) {
  return !std::ranges::all_of(surfaces_of(scene), &Surface::is_wall) && !is_ever_positive(open, scene) &&
         is_ever_positive(whole, scene);
}

}  // namespace sparsepic
