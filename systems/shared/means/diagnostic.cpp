#include "systems/shared/means/diagnostic.hpp"

#include "systems/shared/means/energy_bins.hpp"
#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

std::size_t size_of(const Measurement& measurement, const Scene& scene, const Mesh& mesh) {
  if (measurement.bins == Bins::energy) return EnergyBins::count;
  if (measurement.bins == Bins::own) return measurement.binning->count(scene);
  const bool is_vector = measurement.items == Items::grids && measurement.quantity == components::field.name;
  return first_node(mesh, mesh.grid_count()) * (!is_vector ? 1 : uses_slope(mesh) ? 0 : mesh.dimension);
}

}  // namespace

void Diagnostics::add(Scene& scene, Diagnostic diagnostic) {
  const auto* earlier = scene.find<Diagnostics>();
  Diagnostics diagnostics = earlier == nullptr ? Diagnostics() : *earlier;
  diagnostics.all.push_back(std::move(diagnostic));
  scene.add<Diagnostics>() = std::move(diagnostics);
}

int Diagnostics::index_of(const Scene& scene, const std::string& name) {
  const auto* diagnostics = scene.find<Diagnostics>();
  for (int d = 0; diagnostics != nullptr && d < std::ssize(diagnostics->all); ++d)
    if (diagnostics->all[d].name == name) return d;
  return -1;
}

std::vector<Slot> slots_of(const Diagnostic& diagnostic, const Scene& scene, const Mesh& mesh) {
  std::vector<Slot> slots;
  for (std::size_t first = 0; const Measurement& measurement : diagnostic.measurements)
    first += slots.emplace_back(Slot{measurement, first, size_of(measurement, scene, mesh)}).size;
  return slots;
}

std::vector<Slot> slots_with(std::vector<Slot> slots, std::initializer_list<Items> items) {
  std::erase_if(slots, [&](const Slot& slot) { return std::ranges::count(items, slot.items) == 0; });
  return slots;
}

void add_to(std::span<double> sums, std::span<const double> values) {
  std::ranges::transform(values, sums, sums.begin(), std::plus());
}

void add_to_slots(const std::vector<Slot>& slots, std::span<const double> packed, std::span<double> sums) {
  for (const Slot& slot : slots) {
    add_to(slot.in(sums), packed.first(slot.size));
    packed = packed.subspan(slot.size);
  }
}

std::size_t total_size(const std::vector<Slot>& slots) {
  std::size_t total = 0;
  for (const Slot& slot : slots) total += slot.size;
  return total;
}

std::size_t first_node(const Mesh& mesh, int grid) {
  std::size_t first = 0;
  for (int g = 0; g < grid; ++g) first += mesh.grids[g].nodes();
  return first;
}

bool WindowMeans::are_due(const Scene& scene, int diagnostic, const Context& context) {
  const Clock clock = context.clock();
  return clock.stage != Stage::fields && context.output().keeps_files() &&
         scene.is_due(scene.find<Diagnostics>()->all[diagnostic].times.every, clock.row);
}

WindowMeans::WindowMeans(const Scene& whole_scene, int diagnostic, const Context& context)
    : scene(whole_scene),
      mesh(context.mesh()),
      slots_(slots_of(scene.find<Diagnostics>()->all[diagnostic], scene, mesh)),
      numbers_(context.read(components::means, diagnostic)[0]) {}

std::span<const double> WindowMeans::of(const Measurement& measurement) const {
  for (const Slot& slot : slots_)
    if (measurement == slot) return slot.in(numbers_);
  return {};
}

}  // namespace sparsepic
