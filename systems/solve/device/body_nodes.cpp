#include "systems/solve/device/body_nodes.hpp"

#include <algorithm>

namespace sparsepic {
namespace {

class BodyNodes {
 public:
  explicit BodyNodes(const Network& network) : network_(network), lattice_(network.lattice) {
    for (const auto& [node, links] : network.traced)
      for (int number = 0; number < lattice_.headings() && network.is_exposed(node); ++number)
        if (const NetworkLink& link = links[number]; meets_body(link))
          enter(node, Heading::numbered(number), link);
  }

  std::map<int, BodyFilling> fillings() const {
    Solids solids(network_.surfaces, lattice_.mesh);
    std::map<int, BodyFilling> found;
    for (const auto& [node, all_offers] : offers_) {
      // With plasma on both sides, either one's image would carry its charge through the body.
      const auto has_opposite = [&all = all_offers](const Offer& offer) {
        return std::ranges::count(all, offer.heading.opposite(), &Offer::heading) > 0;
      };
      std::vector<Offer> offers = all_offers;
      std::erase_if(offers, has_opposite);
      if (offers.empty() || !reaches_plasma(solids, lattice_.index(node))) continue;
      double total = 0;
      for (const Offer& offer : offers) total += offer.weight;
      for (const Offer& offer : offers) {
        add_to(found[node].potential, offer.weight / total, offer.filling.potential);
        add_to(found[node].field, offer.weight / total, offer.filling.field);
      }
    }
    return found;
  }

 private:
  struct Offer {
    Heading heading;
    int steps;
    double weight;
    BodyFilling filling;
  };

  bool meets_body(const NetworkLink& link) const {
    if (network_.is_exposed(link.far)) return false;
    return !link.is_bare || (link.far != no_end && !network_.is_on_wall(link.far));
  }

  bool reaches_plasma(Solids& solids, const NodeIndex& at) const {
    const double reach = (lattice_.grid.degree + 1) / 2.0 - 1e-6;
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      const double place = lattice_.in_cells(at)[axis];
      if (!lattice_.axes[axis].walled && (place < reach || place > lattice_.axes[axis].end() - reach))
        return true;
    }
    return solids.body_throughout(lattice_.around(at, at, reach)).value_or(Solids::plasma) == Solids::plasma;
  }

  // From the node back through the plasma, as far as it goes.
  std::vector<LineSample> behind(int node, const Heading& heading, std::size_t most) const {
    std::vector<LineSample> samples{{0, {{node, 1}}}};
    while (samples.size() < most && !network_.is_terminal(node)) {
      const NetworkLink link = network_.link(node, heading.opposite());
      if (!network_.is_exposed(link.far) && !(network_.is_terminal(link.far) && link.is_bare)) break;
      node = link.far;
      samples.push_back({samples.back().at + link.length, {{node, 1}}});
    }
    return samples;
  }

  // The potential so many cells past the node. No weight is large, however near the node is to the surface.
  static Combination continued(const NetworkLink& link, const std::vector<LineSample>& samples, int steps) {
    constexpr double steepest = 4;
    if (!link.is_bare) {
      if (samples.size() < 2) return samples[0].value;
      const double ratio = std::min(steps / samples[1].at, steepest);
      return blend(1 + ratio, samples[0].value, -ratio, samples[1].value);
    }
    const Combination conductor{{link.far, 1}};
    const double mirror = steps - 2 * link.length;
    LineSample nearer{-link.length, conductor};
    for (const LineSample& sample : samples) {
      if (sample.at >= mirror) {
        const double share = (mirror - nearer.at) / (sample.at - nearer.at);
        return blend(2, conductor, -1, blend(1 - share, nearer.value, share, sample.value));
      }
      nearer = sample;
    }
    const double ratio = std::min((mirror + link.length) / (nearer.at + link.length), steepest);
    return blend(1 + ratio, conductor, -ratio, nearer.value);
  }

  // At degree 2, the slope of an image can be least inside the plasma, and would trap cold particles there.
  // So where E is the slope, the potential goes on as a parabola, as far as the length of the stub allows.
  bool is_curved(const NetworkLink& link, const std::vector<LineSample>& samples, int steps) const {
    return lattice_.mesh.field_from_slope && lattice_.grid.degree == 2 && link.is_bare && steps <= 2 &&
           samples.size() > 1 && samples[1].at == 1;
  }
  static Combination curved(const NetworkLink& link, const std::vector<LineSample>& samples, int steps) {
    const double stub = link.length, depth = steps - stub, share = std::min(2 * stub, 1.0);
    const double of_first = -depth * (steps + 1) / stub, of_second = depth * steps / (stub + 1);
    Combination parabola = blend(of_first, samples[0].value, of_second, samples[1].value);
    parabola.push_back({link.far, 1 - of_first - of_second});
    return blend(share, parabola, 1 - share, continued(link, samples, steps));
  }

  // A node that a slanting surface hides may be some steps from the plasma along every axis. The fewest win.
  void enter(int node, const Heading& heading, const NetworkLink& link) {
    const int depth = lattice_.mesh.dimension + lattice_.grid.degree - 1;
    const std::vector<LineSample> samples = behind(node, heading, depth + 1);
    const int previous = samples.size() > 1 && network_.is_exposed(samples[1].value[0].entry)
                             ? samples[1].value[0].entry
                             : node;
    for (int steps = 1; steps <= depth; ++steps) {
      const NodeIndex at = lattice_.stepped(lattice_.index(node), heading, steps);
      if (!lattice_.is_stored(at) || network_.is_exposed(lattice_.node(at))) return;
      std::vector<Offer>& offers = offers_[lattice_.node(at)];
      if (!offers.empty() && offers[0].steps < steps) continue;
      if (!offers.empty() && offers[0].steps > steps) offers.clear();
      const double beyond = std::min(steps, 2), below_surface = steps - link.in_plasma;
      offers.push_back(
          {heading,
           steps,
           1 / (below_surface * below_surface + 1e-4),
           {is_curved(link, samples, steps) ? curved(link, samples, steps) : continued(link, samples, steps),
            {{node, 1 + beyond}, {previous, -beyond}}}});
    }
  }

  const Network& network_;
  const Lattice& lattice_;
  std::map<int, std::vector<Offer>> offers_;
};

}  // namespace

std::map<int, BodyFilling> fill_bodies(const Network& network) { return BodyNodes(network).fillings(); }

}  // namespace sparsepic
