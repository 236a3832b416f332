#include "systems/solve/device/layout_faults.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

// The scene's unit of time is not known here, so the times are odd ones of every size.
bool have_one_potential(const Surface& a, const Surface& b, const Place& place) {
  if (a.answers_to_charge() || b.answers_to_charge()) return false;
  Evaluator first(a.potential), second(b.potential);
  for (int decade = -15; decade <= 6; ++decade) {
    const Point point{place[0], place[1], place[2], 0.618034 * std::pow(10.0, decade)};
    const double one = first(point), other = second(point);
    if (std::abs(one - other) > 1e-6 * std::max(std::abs(one), std::abs(other))) return false;
  }
  return true;
}

std::string describe_contact(const Surface& body, const Surface& other, const Place& place,
                             const MeshShape& mesh) {
  const bool either_answers = body.answers_to_charge() || other.answers_to_charge();
  return fmt::format("{}: the conductors '{}' and '{}' touch near {}, but {}; {}", body.source, body.name,
                     other.name, describe_position({place[0], place[1], place[2], 0}, mesh.geometry()),
                     either_answers ? "one that floats or has a circuit has a potential of its own"
                                    : "have different potentials",
                     other.is_body() ? "part them with a gap or a dielectric, or make them one object"
                                     : "part them with a gap or a dielectric, or with a patch of the wall "
                                       "that has field = \"symmetry\"");
}

std::string describe_unseen(const Surface& object, const Lattice& lattice) {
  std::vector<double> widths;
  widths.reserve(lattice.mesh.dimension);
  for (int axis = 0; axis < lattice.mesh.dimension; ++axis) widths.push_back(lattice.axes[axis].width());
  return fmt::format(
      "{}: the object '{}' covers no node of the mesh, and lies between no two neighbours, so the field "
      "would "
      "not see it. It is outside the domain, under a later object, or too small for cells of {:.4g}; move "
      "it, or "
      "raise mesh.level",
      object.source, object.name, fmt::join(widths, " by "));
}

}  // namespace

void require_sound_layout(const Network& network, const SurfaceLayout& layout) {
  const std::vector<Surface>& all = network.surfaces.all;
  std::vector<std::string> faults;
  for (int s = 0; s < network.surfaces.count(); ++s) {
    if (all[s].is_misshapen) continue;
    if (!all[s].is_wall() && !layout.is_seen[s])
      faults.push_back(describe_unseen(all[s], network.lattice));
    else if (all[s].answers_to_charge() && !network.is_linked[s])
      faults.push_back(fmt::format(
          "{}: other conductors or patches cover all of '{}', so it cannot float or have a circuit",
          all[s].source, all[s].name));
  }
  for (const auto& [pair, place] : layout.contacts) {
    const auto [body, other] = pair;
    // A wall that bodies cover wholly takes no part in the field.
    const bool is_hidden = !all[other].is_body() && !network.is_linked[other];
    const bool is_repeat = other > body && layout.contacts.contains({other, body});
    if (!is_hidden && !is_repeat && !have_one_potential(all[body], all[other], place))
      faults.push_back(describe_contact(all[body], all[other], place, network.lattice.mesh));
  }
  if (faults.empty() && std::ranges::count(network.exposed, 1) == 0)
    faults.push_back(fmt::format(
        "{}: the objects and walls leave no node of the mesh to the plasma; make room, or raise mesh.level",
        all.back().source));
  if (!faults.empty()) throw InputError(fmt::format("{}", fmt::join(faults, "\n")));
}

}  // namespace sparsepic
