#include "systems/solve/device/network.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <unordered_map>

#include "systems/solve/device/layout_faults.hpp"
#include "systems/solve/device/link_tracer.hpp"

namespace sparsepic {
namespace {

// In cells. A node this near to a surface lies on it, so no link is short enough to lose many digits.
constexpr double on_surface = 1e-4;

class NetworkBuilder {
 public:
  explicit NetworkBuilder(Network& network)
      : network_(network),
        surfaces_(network.surfaces),
        lattice_(network.lattice),
        tracer_(surfaces_, lattice_),
        has_dielectric_(surfaces_.any([](const Surface& s) { return s.kind == Surface::Kind::dielectric; })),
        layout_(network.layout) {}

  void build() {
    layout_.is_seen.resize(surfaces_.count());
    survey(lattice_.first, lattice_.last);
    for (const Network::TracedNode& own : network_.traced) settle(own.node);
    for (const Network::TracedNode& own : network_.traced)
      for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
        const NodeIndex at = lattice_.index(own.node), below = lattice_.stepped(at, {axis, false});
        connect(at, axis);
        if (!lattice_.is_inside(below) || network_.traced_place[lattice_.node(below)] < 0)
          connect(below, axis);
      }
  }

 private:
  using Stretch = LinkTracer::Stretch;
  // Where a gap between conductors begins or ends, in cells along its link.
  struct GapEnd {
    int end;
    double at;
  };

  bool conducts(int body) const { return body >= 0 && surfaces_.all[body].kind == Surface::Kind::conductor; }

  void assign(int node, int body) {
    network_.body[node] = body;
    network_.holder[node] = conducts(body) ? network_.terminal_of(body) : node;
    network_.exposed[node] = body == Solids::plasma ? 1 : 0;
    if (body >= 0) layout_.is_seen[body] = true;
  }

  // Halves a block of nodes until no surface is within a cell of it. Single nodes that are left get traced.
  void survey(const NodeIndex& low, const NodeIndex& high) {
    constexpr double reach = 1 + 2 * on_surface;
    int longest = 0;
    bool is_at_rim = false;
    for (int axis = 0; axis < lattice_.mesh.dimension; ++axis) {
      if (high[axis] - low[axis] > high[longest] - low[longest]) longest = axis;
      is_at_rim = is_at_rim || lattice_.in_cells(low)[axis] < reach ||
                  lattice_.in_cells(high)[axis] > lattice_.axes[axis].end() - reach;
    }
    if (const auto body =
            is_at_rim ? std::nullopt : tracer_.solids.body_throughout(lattice_.around(low, high, reach))) {
      for (int x = low[0]; x <= high[0]; ++x)
        for (int y = low[1]; y <= high[1]; ++y)
          for (int z = low[2]; z <= high[2]; ++z) assign(lattice_.node({x, y, z}), *body);
    } else if (low == high) {
      const int node = lattice_.node(low);
      assign(node, tracer_.solids.body_at(lattice_.coordinates(lattice_.in_cells(low))));
      network_.traced_place[node] = static_cast<int>(network_.traced.size());
      network_.traced.push_back({node, {}});
    } else {
      NodeIndex lower_end = high, upper_start = low;
      lower_end[longest] = (low[longest] + high[longest]) / 2;
      upper_start[longest] = lower_end[longest] + 1;
      survey(low, lower_end);
      survey(upper_start, high);
    }
  }

  // Each link is traced once, so that both its ends see the same.
  const std::vector<Stretch>& stretches(const NodeIndex& low, int axis) {
    const std::int64_t key =
        lattice_.is_inside(low)
            ? wall_count * std::int64_t{lattice_.node(low)} + axis
            : wall_count * std::int64_t{lattice_.node(lattice_.stepped(low, {axis, true}))} + 3 + axis;
    const auto [found, is_new] = stretches_.try_emplace(key);
    if (is_new) found->second = tracer_.link(low, axis);
    return found->second;
  }

  // The conductors on the wall that faces a node. There are none if most of it is a plane of symmetry.
  std::vector<LinkTracer::WallPiece> wall_conductors(const NodeIndex& at, const BoxSide& side) {
    std::vector<LinkTracer::WallPiece> pieces = tracer_.wall_facing(at, side);
    double conducting = 0;
    for (const LinkTracer::WallPiece& piece : pieces) conducting += conducts(piece.surface) ? piece.share : 0;
    const bool is_conductor = conducting > 0.499;
    std::erase_if(pieces, [&](const auto& piece) { return conducts(piece.surface) != is_conductor; });
    for (LinkTracer::WallPiece& piece : pieces) {
      layout_.is_seen[piece.surface] = true;
      if (is_conductor) piece.share /= conducting;
    }
    if (!is_conductor) pieces.clear();
    return pieces;
  }

  int terminal_for(const std::vector<LinkTracer::WallPiece>& pieces, int walls) {
    if (pieces.empty()) return no_end;
    const Expression& potential = surfaces_.all[pieces[0].surface].potential;
    if (pieces.size() == 1 && !potential.uses(0) && !potential.uses(1) && !potential.uses(2))
      return network_.terminal_of(pieces[0].surface);
    for (const auto& [surface, share, place] : pieces)
      network_.terminal_pieces.push_back({network_.size, surface, share / walls, place});
    return network_.size++;
  }

  // Decides what a node on a surface belongs to. A body goes before a wall, and where walls meet, the node
  // takes their mean.
  void settle(int node) {
    const NodeIndex at = lattice_.index(node);
    std::vector<LinkTracer::WallPiece> on_walls;
    int walls = 0;
    for (int number = 0; number < lattice_.headings(); ++number) {
      const Heading heading = Heading::numbered(number);
      for (const auto& [start, end, body] :
           stretches(heading.is_high ? at : lattice_.stepped(at, heading), heading.axis)) {
        if ((heading.is_high ? start : 1 - end) > on_surface) continue;
        if (body == Solids::plasma) network_.exposed[node] = 1;
        if (conducts(body) && network_.is_free(node)) network_.holder[node] = network_.terminal_of(body);
        if (body != LinkTracer::past_wall) continue;
        const std::vector<LinkTracer::WallPiece> pieces = wall_conductors(at, heading);
        on_walls.insert(on_walls.end(), pieces.begin(), pieces.end());
        if (pieces.empty()) continue;
        ++walls;
        network_.traced[network_.traced_place[node]].links[number].far =
            network_.terminal_of(pieces[0].surface);
      }
    }
    if (!network_.is_free(node))
      note_contacts(network_.holder[node], on_walls, lattice_.in_cells(at));
    else if (walls > 0)
      network_.holder[node] = terminal_for(on_walls, walls);
    if (!network_.is_free(node)) network_.exposed[node] = 0;
  }

  void note_contact(int body_terminal, int surface, const Place& cells) {
    layout_.contacts.try_emplace({body_terminal - lattice_.size(), surface}, lattice_.coordinates(cells));
  }
  void note_contacts(int body_terminal, const std::vector<LinkTracer::WallPiece>& pieces,
                     const Place& cells) {
    for (const LinkTracer::WallPiece& piece : pieces) note_contact(body_terminal, piece.surface, cells);
  }

  // What a stretch that interrupts a link is joined to.
  int end_at(const Stretch& stretch, const NodeIndex& low, int axis) {
    if (stretch.body != LinkTracer::past_wall) return network_.terminal_of(stretch.body);
    const BoxSide side{axis, stretch.start > 0};
    return terminal_for(wall_conductors(low, side), 1);
  }

  // Makes a capacitor of each gap between the conductors along one link.
  void connect(const NodeIndex& low, int axis) {
    const NodeIndex high = lattice_.stepped(low, {axis, true});
    const auto holder = [&](const NodeIndex& at) {
      return lattice_.is_inside(at) ? network_.holder[lattice_.node(at)] : no_end;
    };
    if (lattice_.has_nodes_on_walls() && !(lattice_.is_inside(low) && lattice_.is_inside(high))) {
      set_link(holder(low), {axis, true}, {no_end, true, 0, 0, 0});
      set_link(holder(high), {axis, false}, {no_end, true, 0, 0, 0});
      return;
    }
    const std::vector<Stretch>& all = stretches(low, axis);
    GapEnd start{holder(low), 0};
    auto first = all.begin();
    for (auto next = all.begin(); next != all.end(); ++next) {
      if (next->body >= 0) layout_.is_seen[next->body] = true;
      if (next->body != LinkTracer::past_wall && !conducts(next->body)) continue;
      const int end = end_at(*next, low, axis);
      bridge(low, axis, start, {end, next->start}, {first, next});
      start = {end, next->end};
      first = next + 1;
    }
    bridge(low, axis, start, {holder(high), 1}, {first, all.end()});
  }

  void bridge(const NodeIndex& low, int axis, const GapEnd& a, const GapEnd& b,
              std::span<const Stretch> gap) {
    const double length = b.at - a.at;
    note_faces(low, axis, a.end, b.end, gap);
    if (a.end == b.end && (a.end == no_end || network_.is_terminal(a.end))) return;
    if (length <= on_surface && network_.is_terminal(a.end) && network_.is_terminal(b.end)) {
      Place cells = lattice_.in_cells(low);
      cells[axis] += a.at;
      return note_touch(a.end, b.end, cells);
    }
    double thickness = 0;  // of a vacuum with the same capacitance
    for (const auto& [start, end, body] : gap) thickness += (end - start) / network_.permittivity_of(body);
    const auto is_solid = [](const Stretch& own) {
      return own.body >= 0 && own.end - own.start > on_surface;
    };
    const auto solid = std::ranges::find_if(gap, is_solid);
    if (has_dielectric_ && length > on_surface && is_of_one_body(gap))
      thickness = length / tracer_.permittivity_around(low, axis, (a.at + b.at) / 2, length / thickness);
    const bool is_open = a.end != no_end && b.end != no_end;
    const double capacitance = is_open ? lattice_.vacuum_capacitance(low, {axis, true}) / thickness : 0;

    const bool is_bare = solid == gap.end();
    set_link(a.end, {axis, true},
             {b.end, is_bare, capacitance, length, is_bare ? length : solid->start - a.at});
    set_link(b.end, {axis, false},
             {a.end, is_bare, capacitance, length,
              is_bare ? length : b.at - std::find_if(gap.rbegin(), gap.rend(), is_solid)->end});
    if (const auto [start, end] = std::minmax(a.end, b.end); is_open && network_.is_terminal(end))
      network_.stubs.push_back({start, end, capacitance});
  }

  // But for round-off at its ends.
  static bool is_of_one_body(std::span<const Stretch> gap) {
    const auto length = [](const Stretch& piece) { return piece.end - piece.start; };
    const int body = std::ranges::max(gap, {}, length).body;
    return std::ranges::all_of(
        gap, [&](const Stretch& piece) { return piece.body == body || length(piece) < 1e-9; });
  }

  void note_touch(int a, int b, const Place& cells) {
    if (network_.is_on_wall(a)) std::swap(a, b);
    if (network_.is_on_wall(a)) return;
    for (const int surface : network_.surfaces_of(b)) note_contact(a, surface, cells);
  }

  // The body, or the wall across the axis, at one end of a gap.
  std::optional<int> surface_at(int end, const Heading& outwards) const {
    if (!network_.is_terminal(end)) return std::nullopt;
    for (const int surface : network_.surfaces_of(end))
      if (surfaces_.all[surface].side.value_or(outwards.opposite()) == outwards.opposite()) return surface;
    return std::nullopt;
  }

  void note_faces(const NodeIndex& low, int axis, int low_end, int high_end, std::span<const Stretch> gap) {
    for (const Stretch& own : gap) {
      if (own.body != Solids::plasma || own.end - own.start <= on_surface) continue;
      const auto face = [&](bool is_low) -> std::optional<SurfaceLayout::Face> {
        const Heading outwards{axis, is_low};
        const bool is_last =
            (is_low ? own.start - gap.front().start : gap.back().end - own.end) <= on_surface;
        const std::optional<int> surface =
            is_last ? surface_at(is_low ? low_end : high_end, outwards) : (&own)[is_low ? -1 : 1].body;
        if (!surface) return std::nullopt;
        Place cells = lattice_.in_cells(low);
        cells[axis] = lattice_.axes[axis].wrapped(cells[axis] + (is_low ? own.start : own.end));
        const SurfaceLayout::Face found{*surface, lattice_.coordinates(cells), outwards};
        if (surfaces_.all[*surface].is_body()) layout_.faces.push_back(found);
        return found;
      };
      const auto lower = face(true), upper = face(false);
      if (lower && upper) layout_.slits.push_back({*lower, *upper, own.end - own.start});
    }
  }

  void set_link(int end, const Heading& heading, const NetworkLink& link) {
    if (end != no_end && !network_.is_terminal(end) && network_.traced_place[end] >= 0)
      network_.traced[network_.traced_place[end]].links[heading.number()] = link;
  }

  Network& network_;
  const Surfaces& surfaces_;
  const Lattice& lattice_;
  LinkTracer tracer_;
  bool has_dielectric_;
  SurfaceLayout& layout_;
  std::unordered_map<std::int64_t, std::vector<Stretch>> stretches_;
};

}  // namespace

Network::Network(const Surfaces& all_surfaces, const MeshShape& mesh, const Grid& grid)
    : surfaces(all_surfaces),
      lattice(mesh, grid),
      body(lattice.size(), Solids::plasma),
      holder(lattice.size(), no_end),
      exposed(lattice.size()),
      traced_place(lattice.size(), -1),
      size(lattice.size() + surfaces.count()) {
  NetworkBuilder(*this).build();
  for (int node = 0; node < lattice.size(); ++node) {
    if (!is_terminal(holder[node])) continue;
    if (node == 0 || holder[node - 1] != holder[node]) held_runs.push_back({node, 0, holder[node]});
    ++held_runs.back().count;
  }
  is_linked.resize(size - lattice.size());
  for (const Stub& stub : stubs)
    for (const int end : {stub.start, stub.terminal})
      if (is_terminal(end)) is_linked[end - lattice.size()] = true;
  for (const TerminalPiece& piece : terminal_pieces)
    if (is_linked[piece.terminal - lattice.size()]) is_linked[piece.surface] = true;
  is_linked.resize(surfaces.count());
  require_sound_layout(*this);
}

std::vector<int> Network::surfaces_of(int terminal) const {
  if (terminal < terminal_of(surfaces.count())) return {terminal - lattice.size()};
  std::vector<int> found;
  for (const TerminalPiece& piece :
       std::ranges::equal_range(terminal_pieces, terminal, {}, &TerminalPiece::terminal))
    found.push_back(piece.surface);
  return found;
}

}  // namespace sparsepic
