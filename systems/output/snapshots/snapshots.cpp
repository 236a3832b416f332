#include <fmt/core.h>

#include <array>
#include <ctime>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/numerics/nodal_field.hpp"
#include "systems/output/output.hpp"
#include "systems/output/snapshots/records.hpp"

namespace sparsepic {
namespace {

std::string date_now() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 64> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S %z", localtime_r(&now, &local));
  return text.data();
}

bool has_two_intervals(const OutputSpec& output) {
  return output.fields_every > 0 && output.particles_every > 0 &&
         output.fields_every != output.particles_every;
}

class Snapshots {
 public:
  Snapshots(const Scene& scene, std::vector<Column> added)
      : scene_(scene), added_(std::move(added)), si_(scene) {}

  void write_if_due(const Context& context) {
    const std::int64_t step = context.clock().step;
    const bool fields = scene_.is_due(scene_.output.fields_every, step);
    const bool particles = scene_.is_due(scene_.output.particles_every, step);
    if (!fields && !particles) return;
    if (!context.output().keeps_files()) return fill(Hdf5(), context, false, particles);
    const std::string name = fmt::format("data_{:06}.h5", step);
    write_file(context, "openpmd/" + name, [&](const Hdf5& root) { fill(root, context, fields, particles); });
    if (!has_two_intervals(scene_.output)) return;
    if (fields) write_view(context, "openpmd-fields/", name, "meshes");
    if (particles) write_view(context, "openpmd-particles/", name, "particles");
  }

 private:
  template <class Fill>
  static void write_file(const Context& context, const std::string& name, const Fill& fill_root) {
    context.output().write_with(name, [&](const std::filesystem::path& path) {
      Hdf5 file = Hdf5::create(path, (path.parent_path().parent_path() / name).string());
      fill_root(file);
      file.close();
    });
  }

  // openPMD-viewer wants the same records in every file of a series. A view links to one half of a snapshot.
  void write_view(const Context& context, const std::string& folder, const std::string& name,
                  const std::string& half) const {
    write_file(context, folder + name, [&](const Hdf5& root) {
      const Hdf5 iteration = add_iteration(root, context.clock());
      root.set((half + "Path").c_str(), half + "/");
      iteration.add_link(half, fmt::format("/data/{}/{}", context.clock().step, half), "../openpmd/" + name);
    });
  }

  Hdf5 add_iteration(const Hdf5& root, const Clock& clock) const {
    root.set("openPMD", "1.1.0");
    root.set("openPMDextension", std::uint32_t{0});
    root.set("basePath", "/data/%T/");
    root.set("iterationEncoding", "fileBased");
    root.set("iterationFormat", "data_%T.h5");
    root.set("software", "sparsepic");
    root.set("softwareVersion", SPARSEPIC_VERSION);
    root.set("date", date_now());
    if (!si_.known) root.set("comment", not_in_si_comment);

    Hdf5 iteration = root.add_group("data").add_group(std::to_string(clock.step));
    iteration.set("time", clock.time());
    iteration.set("dt", clock.dt);
    iteration.set("timeUnitSI", si_.time.factor);
    return iteration;
  }

  void fill(const Hdf5& root, const Context& context, bool fields, bool particles) {
    const Hdf5 iteration = add_iteration(root, context.clock());
    if (fields) {
      root.set("meshesPath", "meshes/");
      write_meshes(iteration.add_group("meshes"), context, si_, scene_.output.levels, density_);
    }
    if (!particles) return;
    root.set("particlesPath", "particles/");
    const Hdf5 group = iteration.add_group("particles");
    for (const SpeciesInfo& species : context.species())
      write_species(group, context, si_, species, added_, scene_.output.particles_stride);
  }

  const Scene& scene_;
  std::vector<Column> added_;
  SiUnits si_;
  Density density_;
};

}  // namespace

void install_snapshots(Setup& setup) {
  using namespace components;
  const Scene& scene = setup.scene;
  const std::vector<Column>& added = setup.plan().added_columns;
  Access access;
  if (scene.output.fields_every > 0) {
    access.reads_previous(charge).reads_previous(potential).reads_previous(field_source(scene.mesh));
    for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));
    setup.reserve(8 * static_cast<double>(std::min(slab_values, cell_count(scene.output.levels))));
  }
  if (scene.output.particles_every > 0) {
    access.reads_previous(position).reads_previous(velocity).reads(weight).communicates();
    for (const Column& column : added) access.reads_previous(column);
    std::uint64_t most = 0;
    for (const SpeciesSpec& spec : scene.species) most = std::max(most, ranks::share(spec.count).count);
    setup.reserve(16 * static_cast<double>(most) / static_cast<double>(scene.output.particles_stride));
  }
  setup.add_output("openpmd/*.h5");
  if (has_two_intervals(scene.output))
    for (const char* views : {"openpmd-fields/*.h5", "openpmd-particles/*.h5"}) setup.add_output(views);
  setup.add_task("snapshots", access,
                 [snapshots = std::make_shared<Snapshots>(scene, added)](const Context& context) {
                   snapshots->write_if_due(context);
                 });
}

}  // namespace sparsepic
