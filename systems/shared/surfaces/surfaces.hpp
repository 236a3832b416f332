// Everything that bounds the plasma: the walls of the box, patches of those, and bodies inside it. All have
// names, and follow one set of rules. Code knows a surface by its index in Surfaces::all.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "components/mesh.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

// One end of an axis.
struct BoxSide {
  int axis = 0;
  bool is_high = false;

  static BoxSide numbered(int number) { return {number / 2, number % 2 == 1}; }
  // Its place among the walls' names and in MeshShape::boundary.
  int number() const { return 2 * axis + (is_high ? 1 : 0); }
  std::string name(const MeshShape& mesh) const { return mesh.geometry().names_of_walls()[number()]; }
  BoxSide opposite() const { return {axis, !is_high}; }
  double inwards() const { return is_high ? -1 : 1; }
  // As near to it as a particle inside can be, in finest cells.
  double position(const MeshShape& mesh) const { return is_high ? mesh.highest_position() : 0; }
  bool operator==(const BoxSide&) const = default;
};

// In series between a generator and a conductor.
struct SeriesCircuit {
  double resistance = 0, inductance = 0;
  std::optional<double> capacitance;  // without one, it is a short
};

struct Surface {
  enum class Kind { conductor, symmetry, dielectric };

  std::string name;
  std::string source;           // the file, line and key of its table, for messages
  std::optional<BoxSide> side;  // that a wall or a patch lies on
  int object = 0;               // a patch's or a body's place in [objects], from 1
  Expression inside{1};         // of an object: not 0 at its points
  bool is_misshapen = false;    // its shape has been refused, so it holds no point and nothing else blames it

  Kind kind = Kind::conductor;
  // Of a conductor, or of its circuit's generator. It may use t, and the coordinates along a wall or a patch
  // that has no circuit.
  Expression potential;
  bool is_floating = false;
  double charge = 0;  // of a floating conductor, at t = 0
  std::optional<SeriesCircuit> circuit;
  double permittivity = 1;  // of a dielectric, relative to the vacuum's

  bool is_wall() const { return object == 0; }
  bool is_patch() const { return object > 0 && side; }
  bool is_body() const { return !side; }
  // Whether the charge that it takes up decides its potential.
  bool answers_to_charge() const { return is_floating || circuit; }
};

// A scene has this if it has any surface. The walls come first, and then the objects in the scene's order.
// Where objects overlap, the later one holds.
struct Surfaces {
  std::vector<Surface> all;

  int count() const { return static_cast<int>(all.size()); }
  template <class Predicate>
  bool any(const Predicate& holds) const {
    return std::ranges::any_of(all, holds);
  }
  bool has_objects() const { return !std::ranges::all_of(all, &Surface::is_wall); }
  // With objects, floating walls or circuits, the field is solved on the finest grid.
  bool is_beyond_plain_walls() const {
    return any([](const Surface& surface) { return !surface.is_wall() || surface.answers_to_charge(); });
  }
  // -1 if there is none.
  int named(const std::string& name) const {
    const auto found = std::ranges::find(all, name, &Surface::name);
    return found == all.end() ? -1 : static_cast<int>(found - all.begin());
  }
  int wall_at(const BoxSide& side) const {
    const auto wall =
        std::ranges::find_if(all, [&](const Surface& own) { return own.is_wall() && own.side == side; });
    return wall == all.end() ? -1 : static_cast<int>(wall - all.begin());
  }
};

}  // namespace sparsepic
