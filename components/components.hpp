// The components that systems read and write. A component is a column of one of the tables.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "components/mesh.hpp"

namespace sparsepic {

enum class Table {
  particles,  // lasts from step to step, so it needs no producer; a part is an axis
  scratch,    // per particle, but made afresh in each pass; a part is an axis
  layers,     // a part is an index into Mesh::layers
  grids,      // a part is an index into Mesh::grids
  run,        // one part
  state,      // one part, which lasts from step to step and is checkpointed
  records,    // one list, which is empty when a step begins
};

struct Component {
  std::string_view name;
  Table table = Table::run;
  std::size_t (*bytes)(const Mesh&, int part) = nullptr;  // for layers, grids and the run
  int slot = -1;                                          // for per-particle columns: the first of `axes`
  int axes = 1;
};

// One double a particle and axis.
struct Column : Component {
  constexpr Column(std::string_view label, Table home, int first_slot, int axis_count)
      : Component{label, home, nullptr, first_slot, axis_count} {}
};

// An array of T for each part.
template <class T>
struct Array : Component {
  constexpr Array(std::string_view label, Table home, std::size_t (*size_in_bytes)(const Mesh&, int))
      : Component{label, home, size_in_bytes} {}
};

// Records of what has happened to this rank's particles in this step, in an order that no thread changes.
template <class T>
struct RecordList : Component {
  explicit constexpr RecordList(std::string_view label) : Component{label, Table::records} {}
};

namespace components {

// In units of the finest cell. Always inside the domain.
inline constexpr Column position{"position", Table::particles, 0, 3};
// Half a step behind the position.
inline constexpr Column velocity{"velocity", Table::particles, 3, 3};
// To be multiplied by Species::weight_scale. Read-only.
inline constexpr Column weight{"weight", Table::particles, 6, 1};
inline constexpr Column electric{"electric", Table::scratch, 7, 3};
// Exists only on the axes that some task writes. On the others, B is the scene's uniform one.
inline constexpr Column magnetic{"magnetic", Table::scratch, 10, 3};
// The slots from here on are for the columns that systems add.
inline constexpr int first_added_slot = 13;
inline constexpr int slot_count = first_added_slot + 16;
constexpr bool is_scratch_slot(int slot) { return slot >= electric.slot && slot < first_added_slot; }

// Which row holds which particle. A task that touches a particle column reads this implicitly.
inline constexpr Component order{"order", Table::particles};

// Non-zero for each tile of boxes that holds a particle. Other tiles' moments and locals are undefined.
// Without a writer, every tile counts as occupied.
inline constexpr Array<std::uint8_t> occupancy{
    "occupancy", Table::layers, [](const Mesh& mesh, int layer) { return mesh.layers[layer].tiles(); }};

// Per box: the sums of q w xi^a eta^b zeta^c in box-local coordinates, with a running fastest. See
// moment_slot.
inline constexpr Array<double> moments{"moments", Table::layers, [](const Mesh& mesh, int layer) {
                                         return mesh.layers[layer].boxes() * mesh.moment_stride() * 8;
                                       }};

// Per box and monomial, in the same order: the coefficients of Ex, Ey and Ez. A spare double follows.
inline constexpr Array<double> locals{"locals", Table::layers, [](const Mesh& mesh, int layer) {
                                        return (mesh.layers[layer].boxes() * mesh.local_stride() + 1) * 8;
                                      }};

inline std::size_t nodal_bytes(const Mesh& mesh, int grid) { return mesh.grids[grid].nodes() * 8; }

// The charge (not its density) at each node. It holds no images: the solver folds in what lies past a wall.
inline constexpr Array<double> charge{"charge", Table::grids, nodal_bytes};
inline constexpr Array<double> potential{"potential", Table::grids, nodal_bytes};
// All of Ex, then Ey, then Ez. There is none for hsg or field_from_slope, where E is the potential's own
// slope.
inline constexpr Array<double> field{
    "field", Table::grids, [](const Mesh& mesh, int g) { return nodal_bytes(mesh, g) * mesh.dimension; }};

// What the walls' potentials add to half the sum of charge times potential, to make the field's energy.
inline constexpr Array<double> wall_energy{"wall energy", Table::run,
                                           [](const Mesh&, int) { return sizeof(double); }};

// One number for each column that a system adds to the history.
inline constexpr Array<double> history_value{"history value", Table::run,
                                             [](const Mesh&, int) { return sizeof(double); }};

}  // namespace components
}  // namespace sparsepic
