#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "engine/api/errors.hpp"
#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/output/output.hpp"
#include "systems/output/snapshots/centring.hpp"
#include "systems/output/snapshots/records.hpp"
#include "systems/shared/conductors/conductors.hpp"
#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

std::string date_now() {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 64> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S %z", localtime_r(&now, &local));
  return text.data();
}

// Snapshots whose records differ from step to step also have a view for each interval.
struct View {
  const char *folder, *half;
  std::int64_t every;
  bool hides_means = false;  // which only some of its steps have
};

// In a snapshot with means, a group that has the other meshes alone.
const std::string meshes_without_means = "without_means";

bool fields_view_hides_means(const Scene& scene) {
  return profiles_every(scene) > 0 && scene.output.fields_every % profiles_every(scene) != 0;
}

std::vector<View> views_of(const Scene& scene) {
  std::vector<View> views{
      {"openpmd-fields/", "meshes", scene.output.fields_every, fields_view_hides_means(scene)},
      {"openpmd-particles/", "particles", scene.output.particles_every},
      {"openpmd-profiles/", "meshes", profiles_every(scene)}};
  std::erase_if(views, [](const View& view) { return view.every == 0; });
  if (std::ranges::all_of(views, [&](const View& view) { return view.every == views[0].every; }))
    views.clear();
  return views;
}

std::string snapshot_name(std::int64_t step) { return fmt::format("data_{:06}.h5", step); }

class Snapshots {
 public:
  Snapshots(const Scene& scene, std::vector<Column> added)
      : scene_(scene), added_(std::move(added)), si_(scene) {}

  void write_if_due(const Context& context) {
    const std::int64_t step = context.clock().step;
    const bool fields =
        scene_.is_due(scene_.output.fields_every, step) || scene_.is_due(profiles_every(scene_), step);
    const bool particles = scene_.is_due(scene_.output.particles_every, step);
    if (!fields && !particles) return;
    if (!context.output().keeps_files()) return fill(Hdf5(), context, false, particles);
    const std::string name = snapshot_name(step);
    write_file(context, "openpmd/" + name, [&](const Hdf5& root) { fill(root, context, fields, particles); });
    for (const View& view : views_of(scene_))
      if (scene_.is_due(view.every, step)) write_view(context, view, name);
  }

  // The particles are written before the pass, and the means are known after it. To wait for them would
  // split the pass of every step in two. So the file is taken back to be extended.
  void add_means_if_due(const Context& context) const {
    if (!Means::are_due(scene_, context)) return;
    const std::int64_t step = context.clock().row;
    const std::string name = "openpmd/" + snapshot_name(step);
    context.output().write_with(name, [&](const std::filesystem::path& path) {
      const std::filesystem::path whole = path.parent_path().parent_path() / name;
      std::error_code error;
      rename(whole, path, error);
      if (error) throw RunError(fmt::format("cannot write {}: {}", whole.string(), error.message()));
      Hdf5 file = Hdf5::open_to_extend(path, whole.string());
      write_mean_meshes(file["data"][std::to_string(step)]["meshes"], Means(scene_, context), si_);
      file.close();
    });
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
  void write_view(const Context& context, const View& view, const std::string& name) const {
    const std::int64_t step = context.clock().step;
    const std::string half = view.half;
    const std::string target = view.hides_means && scene_.is_due(profiles_every(scene_), step)
                                   ? "/" + meshes_without_means
                                   : fmt::format("/data/{}/{}", step, half);
    write_file(context, view.folder + name, [&](const Hdf5& root) {
      const Hdf5 iteration = add_iteration(root, context.clock());
      root.set((half + "Path").c_str(), half + "/");
      iteration.add_link(half, target, "../openpmd/" + name);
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
      const Hdf5 meshes = iteration.add_group("meshes");
      write_meshes(meshes, context, si_, scene_, density_);
      write_objects(meshes, scene_, context.mesh(), si_);
      const std::int64_t step = context.clock().step;
      if (fields_view_hides_means(scene_) && scene_.is_due(scene_.output.fields_every, step) &&
          scene_.is_due(profiles_every(scene_), step)) {
        const Hdf5 plain = root.add_group(meshes_without_means);
        for (const std::string& record : meshes.names())
          plain.add_alias(record, fmt::format("/data/{}/meshes/{}", step, record));
      }
    }
    if (!particles) return;
    root.set("particlesPath", "particles/");
    const Hdf5 group = iteration.add_group("particles");
    for (const SpeciesInfo& species : context.species())
      write_species(group, scene_, context, si_, species, added_);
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
  const bool has_means = profiles_every(scene) > 0;
  if (has_means) access.reads_previous(means);  // so that the means come to a file that is there
  if (scene.output.fields_every > 0 || has_means) {
    access.reads_previous(charge).reads_previous(potential).reads_previous(field_source(scene.mesh));
    if (setup.plan().has_use([](const Use& use) { return use.component.name == conductor_reading.name; }))
      access.reads_previous(conductor_reading);
    for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));
    const double slabs = has_means ? 5 : 1;  // a temperature needs its density, flux and floor beside it
    setup.reserve(8 * slabs * static_cast<double>(std::min(slab_values, cell_count(scene.output.levels))));
  }
  if (scene.output.particles_every > 0) {
    access.reads_previous(position).reads_previous(velocity).reads(weight).communicates();
    for (const Column& column : added) access.reads_previous(column);
    std::uint64_t most = 0;
    for (const SpeciesSpec& spec : scene.species) most = std::max(most, ranks::share(spec.count).count);
    const bool centres = scene.find<CentredMomenta>() != nullptr;
    if (centres) access.reads_previous(field_source(scene.mesh));
    if (centres) warn_of_unknown_fields(setup);
    setup.reserve((centres ? 32 : 16) * static_cast<double>(most) /
                  static_cast<double>(scene.output.particles_stride));
  }
  constexpr double hdf5_library_bytes = 5e6;
  setup.reserve(hdf5_library_bytes);
  setup.add_output("openpmd/*.h5");
  for (const View& view : views_of(scene)) setup.add_output(std::string(view.folder) + "*.h5");
  const auto snapshots = std::make_shared<Snapshots>(scene, added);
  setup.add_task("snapshots", access,
                 [snapshots](const Context& context) { snapshots->write_if_due(context); });
  if (has_means)
    setup.add_task("mean meshes", Means::access(scene),
                   [snapshots](const Context& context) { snapshots->add_means_if_due(context); });
}

}  // namespace sparsepic
