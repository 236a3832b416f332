// The tables of means: along each axis, and by energy.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/api/plan.hpp"
#include "engine/io/group_name.hpp"
#include "engine/io/result_row.hpp"
#include "systems/output/output.hpp"
#include "systems/output/profiles/means.hpp"
#include "systems/output/profiles/surface_bins.hpp"
#include "systems/shared/means/energy_bins.hpp"
#include "systems/shared/surfaces/surfaces.hpp"

namespace sparsepic {
namespace {

struct NamedColumn {
  std::string name;
  std::vector<double> values;
};
using ColumnTable = std::vector<NamedColumn>;

std::string table_text(const ColumnTable& table) {
  std::string text;
  const auto add_row = [&](const auto& cell) {
    for (const NamedColumn& column : table) text += cell(column) + (&column == &table.back() ? '\n' : ',');
  };
  add_row([](const NamedColumn& column) { return csv_text(column.name); });
  for (std::size_t row = 0; row < table[0].values.size(); ++row)
    add_row([row](const NamedColumn& column) { return fmt::format("{}", column.values[row]); });
  return text;
}

// output.level can add points to a profile, but takes none away.
int profile_level(const Means& means, int axis) {
  return std::max(means.mesh.finest_levels()[axis], means.scene.output.levels[axis]);
}

ColumnTable field_profiles(const Means& means, int axis) {
  const int level = profile_level(means, axis);
  ColumnTable table{{means.mesh.geometry().axis_name(axis), {}},
                    {"phi", means.potential().profile(axis, level)}};
  for (std::size_t j = 0; j < table[1].values.size(); ++j)
    table[0].values.push_back(means.mesh.along(axis, level).coordinate(static_cast<double>(j)));
  for (int direction = 0; direction < means.mesh.dimension; ++direction)
    table.push_back(
        {"e" + means.mesh.geometry().axis_name(direction), means.field(direction).profile(axis, level)});
  return table;
}

// One of a species' profiles. The floor is the density below which a ratio to it means nothing.
struct SpeciesProfile {
  using Floor = std::span<const double>;
  std::string ending;
  ColumnDescription description;
  std::function<std::vector<double>(const SpeciesMeans&, const SpeciesMeans::Sampler&, Floor)> values;
};

std::vector<SpeciesProfile> species_profiles(const Mesh& mesh) {
  using Floor = SpeciesProfile::Floor;
  using Of = const SpeciesMeans&;
  using Along = const SpeciesMeans::Sampler&;
  std::vector<SpeciesProfile> all{
      {"density", {"density", "Density"}, [](Of of, Along along, Floor) { return along(of.density()); }}};
  for (int direction = 0; direction < 3; ++direction) {
    const std::string name = mesh.geometry().axis_name(direction);
    all.push_back(
        {"velocity_" + name, {"velocity", "Mean v" + name}, [direction](Of of, Along along, Floor floor) {
           return of.velocity(direction, along, floor);
         }});
  }
  all.push_back({"temperature", {"temperature", "Temperature"}, [](Of of, Along along, Floor floor) {
                   return of.temperature(along, floor);
                 }});
  all.push_back({"power",
                 {.unit = "power density", .group = "Power from the field", .ledger = "field"},
                 [](Of of, Along along, Floor) { return along(of.density("power")); }});
  all.push_back({"creation_rate", {"rate density", "Creation rate"}, [](Of of, Along along, Floor) {
                   return along(of.births());
                 }});
  return all;
}

void add_species_profiles(const Means& means, const SpeciesMeans& species, int axis, ColumnTable& table) {
  const int level = profile_level(means, axis);
  const auto along = [=](const SplineSum& sum) { return sum.profile(axis, level); };
  const std::vector<double> density = along(species.density());
  DensityFloor ripples({density.size(), 1, 1});
  ripples.include(0, density);
  const std::vector<double> floor = ripples.at(0, density.size());
  for (const SpeciesProfile& profile : species_profiles(means.mesh))
    table.push_back({species.spec.name + "_" + profile.ending, profile.values(species, along, floor)});
}

TableDescription describe_profiles(const Scene& scene, const Mesh& mesh, int axis) {
  const std::string name = mesh.geometry().axis_name(axis), along = " along " + name;
  TableDescription table{
      "profiles/" + name, name, {{name, {"length"}}, {"phi", {"potential", "Potential" + along}}}};
  for (int direction = 0; direction < mesh.dimension; ++direction)
    table.columns.push_back(
        {"e" + mesh.geometry().axis_name(direction), {"field", "Electric field" + along}});
  for (const SpeciesSpec& species : scene.species)
    for (auto [ending, description, values] : species_profiles(mesh)) {
      description.group += along;
      description.label = description.species = species.name;
      table.columns.emplace_back(species.name + "_" + ending, description);
    }
  return table;
}

std::span<const Surface> surfaces_of(const Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  return surfaces == nullptr ? std::span<const Surface>() : surfaces->all;
}

TableDescription describe_spectra(const Scene& scene, const std::string& species) {
  TableDescription table{"spectra/" + file_stem(species),
                         "energy",
                         {{"energy", {"particle energy"}},
                          {"volume",
                           {.unit = "distribution",
                            .group = "Energy spectrum of " + species,
                            .species = species,
                            .is_logarithmic = true}}}};
  for (const Surface& surface : surfaces_of(scene))
    table.columns.push_back(
        {surface.name,
         {surface.is_wall() ? "flux" : "arrivals",
          fmt::format("Flux of {} to the {}", species, surface.is_wall() ? "walls" : "objects"), surface.name,
          species, surface.name}});
  return table;
}

// Per unit energy, and per unit of volume or of a wall's area; an object's is its total. An empty row closes
// each end, so that the trapezoid rule gives the integral.
ColumnTable spectra_of(const Means& means, std::size_t species) {
  struct Spectrum {
    std::string name;
    std::span<const double> bins;
    double size;
  };
  const DomainGeometry geometry = means.mesh.geometry();
  std::vector<Spectrum> spectra{
      {"volume", means.of({Items::particles, "number", Bins::energy, species}), geometry.volume()}};
  const std::span<const double> impacts =
      means.of({Items::impacts, "number", Bins::own, species, &by_surface_and_energy});
  for (const Surface& surface : surfaces_of(means.scene))
    spectra.push_back({surface.name, impacts.subspan(first_bin_of(means.scene, surface)),
                       surface.is_wall() ? geometry.wall_area(surface.side->number()) : 1});

  constexpr int count = EnergyBins::count;
  int first = count, last = -1;
  for (int bin = 0; bin < count; ++bin) {
    if (std::ranges::all_of(spectra, [bin](const Spectrum& spectrum) { return spectrum.bins[bin] == 0; }))
      continue;
    first = std::min(first, bin - 1);
    last = bin + 1;
  }

  ColumnTable table{{"energy", {}}};
  for (int bin = first; bin <= last; ++bin) table[0].values.push_back(EnergyBins::energy_at(bin + 0.5));
  for (const Spectrum& spectrum : spectra) {
    std::vector<double>& values = table.emplace_back(NamedColumn{spectrum.name, {}}).values;
    for (int bin = first; bin <= last; ++bin) {
      const double width = EnergyBins::energy_at(bin + 1) - EnergyBins::energy_at(bin);
      values.push_back(bin < 0 || bin >= count ? 0 : spectrum.bins[bin] / spectrum.size / width);
    }
  }
  return table;
}

void write_profiles(const Means& means, std::int64_t step, Output& output) {
  std::vector<ColumnTable> profiles(means.mesh.dimension);
  for (int axis = 0; axis < means.mesh.dimension; ++axis) profiles[axis] = field_profiles(means, axis);
  for (std::size_t s = 0; s < means.scene.species.size(); ++s) {
    const SpeciesMeans species = means.species(s);
    for (int axis = 0; axis < means.mesh.dimension; ++axis)
      add_species_profiles(means, species, axis, profiles[axis]);
    output.write(fmt::format("spectra/{}_{:06}.csv", file_stem(species.spec.name), step),
                 table_text(spectra_of(means, s)));
  }
  for (int axis = 0; axis < means.mesh.dimension; ++axis)
    output.write(fmt::format("profiles/{}_{:06}.csv", means.mesh.geometry().axis_name(axis), step),
                 table_text(profiles[axis]));
}

}  // namespace

void install_profiles(Setup& setup) {
  require_distinct_columns(setup.scene);
  setup.add_output("profiles/*.csv");
  setup.add_output("spectra/*.csv");
  for (int axis = 0; axis < setup.mesh.dimension; ++axis)
    setup.plan().tables.push_back(describe_profiles(setup.scene, setup.mesh, axis));
  for (const SpeciesSpec& species : setup.scene.species)
    setup.plan().tables.push_back(describe_spectra(setup.scene, species.name));
  setup.reserve(
      8 * 7 *
      static_cast<double>(first_node(setup.mesh, setup.mesh.grid_count())));  // one species' densities
  constexpr double bytes_per_cell = 8 + 20;                                   // a number, and then its text
  const double columns = 5 + 7 * static_cast<double>(setup.scene.species.size());
  const Levels levels = join(setup.mesh.finest_levels(), setup.scene.output.levels);
  setup.reserve(std::ldexp(bytes_per_cell * columns, std::ranges::max(levels)));
  setup.add_task("profiles", Means::access(setup.scene), [&scene = setup.scene](const Context& context) {
    if (Means::are_due(scene, context))
      write_profiles(Means(scene, context), context.clock().row, context.output());
  });
}

}  // namespace sparsepic
