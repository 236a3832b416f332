// A diagnostic is a list of measurements and a choice of times. A measurement sums one quantity of some items
// in some bins. Whoever wants means over time adds a diagnostic to the scene; the phase `average` then takes
// them, and a task that reads components::means finds them in the step that ends a window.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/api/scene.hpp"
#include "engine/api/task.hpp"
#include "systems/shared/means/times.hpp"
#include "systems/shared/surfaces/impacts.hpp"

namespace sparsepic {

// Births and impacts are events, and their means are per unit time.
enum class Items { particles, births, impacts, grids };

// The nodes are those of every grid in turn, and the energies are EnergyBins. Events may have a `binning`.
enum class Bins { nodes, energy, own };

// A diagnostic's own bins for events. A birth comes as an impact that has no normal, and perhaps no surface.
struct EventBinning {
  std::size_t (*count)(const Scene& scene);
  std::optional<std::size_t> (*bin_of)(const Scene& scene, const Impact& event);
};

struct Measurement {
  Items items = Items::particles;
  std::string quantity;  // as systems/average/quantities.cpp names it; events have only "number"
  Bins bins = Bins::nodes;
  std::size_t species = 0;
  const EventBinning* binning = nullptr;

  bool operator==(const Measurement&) const = default;
};

struct Diagnostic {
  std::string name;  // empty for the profiles and spectra of [output]
  Times times;
  std::vector<Measurement> measurements{};  // their order is that of the sums in a checkpoint

  // The name of one of its tasks or arrays.
  std::string own(const std::string& thing) const { return name.empty() ? thing : thing + " of " + name; }
};

// A scene holds them all.
struct Diagnostics {
  std::vector<Diagnostic> all;

  static void add(Scene& scene, Diagnostic diagnostic);
  // -1 if the scene has none of that name.
  static int index_of(const Scene& scene, const std::string& name);
};

// A measurement's place among all the numbers of its diagnostic.
struct Slot : Measurement {
  std::size_t first = 0, size = 0;

  template <class T>
  std::span<T> in(std::span<T> numbers) const {
    return numbers.subspan(first, size);
  }
};
std::vector<Slot> slots_of(const Diagnostic& diagnostic, const Scene& scene, const Mesh& mesh);
std::vector<Slot> slots_with(std::vector<Slot> slots, std::initializer_list<Items> items);
std::size_t total_size(const std::vector<Slot>& slots);
// Adds numbers that lie one slot after the other to the slots' own places among the sums.
void add_to_slots(const std::vector<Slot>& slots, std::span<const double> packed, std::span<double> sums);
void add_to(std::span<double> sums, std::span<const double> values);

// Where a grid starts among the nodes of all.
std::size_t first_node(const Mesh& mesh, int grid);

namespace components {

// A view of the newest means, by their slots. A part is a diagnostic.
inline constexpr Array<std::span<const double>> means{
    "means", Table::run, [](const Mesh&, int) { return sizeof(std::span<const double>); }};

}  // namespace components

// The means of one diagnostic, in a step that writes it.
class WindowMeans {
 public:
  static bool are_due(const Scene& scene, int diagnostic, const Context& context);

  WindowMeans(const Scene& whole_scene, int diagnostic, const Context& context);

  const Scene& scene;
  const Mesh& mesh;

  // Empty if the diagnostic does not measure it.
  std::span<const double> of(const Measurement& measurement) const;

 private:
  std::vector<Slot> slots_;
  std::span<const double> numbers_;
};

}  // namespace sparsepic
