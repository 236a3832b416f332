#include "systems/solve/device/layout_faults.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

// Finds a place where two bodies meet, though no link may pass through it.
class ContactSearch {
 public:
  ContactSearch(const Network& network, Solids& solids, int a, int b)
      : lattice_(network.lattice),
        solids_(solids),
        pair_(a, b),
        bounds_{Bounder(network.surfaces.all[a].inside), Bounder(network.surfaces.all[b].inside)} {}

  std::optional<Place> within(const Region& region) {
    const auto may_reach = [&](Bounder& body) {
      const Bounds bounds = body(region);
      return bounds.low != 0 || bounds.high != 0;
    };
    if (--regions_left_ < 0 || !std::ranges::all_of(bounds_, may_reach) || solids_.body_throughout(region))
      return std::nullopt;
    const auto cells = [&](int axis) { return region[axis].width() / lattice_.axes[axis].width(); };
    int longest = 0;
    for (int axis = 1; axis < lattice_.mesh.dimension; ++axis)
      if (cells(axis) > cells(longest)) longest = axis;
    if (cells(longest) < 1.0 / 32) return across(region);
    Region lower = region, upper = region;
    lower[longest].high = upper[longest].low = region[longest].at(0.5);
    const std::optional<Place> found = within(lower);
    return found ? found : within(upper);
  }

 private:
  std::optional<Place> across(const Region& region) {
    constexpr int cost = 20;
    regions_left_ -= cost;
    const Place centre{region[0].at(0.5), region[1].at(0.5), region[2].at(0.5)};
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      Place from = centre, to = centre;
      from[axis] = region[axis].low;
      to[axis] = region[axis].high;
      const int first = solids_.body_at(from), last = solids_.body_at(to);
      if (std::pair(first, last) != pair_ && std::pair(last, first) != pair_) continue;
      if (const auto change = solids_.first_change(from, to); change && change->body == last) return centre;
    }
    return std::nullopt;
  }

  const Lattice& lattice_;
  Solids& solids_;
  std::pair<int, int> pair_;
  std::array<Bounder, 2> bounds_;
  int regions_left_ = 20'000;  // since bodies may run close for a long way, and never meet
};

std::map<std::pair<int, int>, Place> all_contacts(const Network& network) {
  auto contacts = network.layout.contacts;
  const Lattice& lattice = network.lattice;
  Solids solids(network.surfaces, lattice.mesh);
  std::vector<int> earlier;
  for (int s = 0; s < network.surfaces.count(); ++s) {
    const Surface& surface = network.surfaces.all[s];
    if (!surface.is_body() || surface.kind != Surface::Kind::conductor) continue;
    for (const int other : earlier) {
      if (contacts.contains({s, other}) || contacts.contains({other, s})) continue;
      const Region domain = lattice.around(lattice.first, lattice.last, 1);
      if (const auto place = ContactSearch(network, solids, s, other).within(domain))
        contacts[{s, other}] = *place;
    }
    earlier.push_back(s);
  }
  return contacts;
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

void require_sound_layout(const Network& network) {
  const std::vector<Surface>& all = network.surfaces.all;
  std::vector<std::string> faults;
  for (int s = 0; s < network.surfaces.count(); ++s) {
    if (all[s].is_misshapen) continue;
    if (!all[s].is_wall() && !network.layout.is_seen[s])
      faults.push_back(describe_unseen(all[s], network.lattice));
    else if (all[s].answers_to_charge() && !network.is_linked[s])
      faults.push_back(fmt::format(
          "{}: other conductors or patches cover all of '{}', so it cannot float or have a circuit",
          all[s].source, all[s].name));
  }
  const auto contacts = all_contacts(network);
  for (const auto& [pair, place] : contacts) {
    const auto [body, other] = pair;
    // A wall that bodies cover wholly takes no part in the field.
    const bool is_hidden = !all[other].is_body() && !network.is_linked[other];
    const bool is_repeat = other > body && contacts.contains({other, body});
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
