#include "systems/gather/spline_form/spline_form.hpp"

#include <algorithm>
#include <utility>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/gather/spline_form/kernel.hpp"
#include "systems/shared/spline_tables/refinement.hpp"
#include "systems/shared/splines/field_source.hpp"

namespace sparsepic {
namespace {

std::size_t values_per_node(const Mesh& mesh) { return uses_slope(mesh) ? 1 : mesh.dimension; }

constexpr Array<double> layer_field{"layer field", Table::layers, [](const Mesh& mesh, int layer) {
                                      return 8 * NodeLayout(mesh, layer).size() * values_per_node(mesh);
                                    }};

// Evaluates the field of some layers at each particle.
class LayerField : public ParticleWork {
 public:
  LayerField(const Mesh& mesh, Isa isa, const std::vector<int>& layers)
      : dimension_(mesh.dimension), kernel_(with_isa(isa, [&]<Isa Set>() {
          return gather_kernel<Set>(mesh.dimension, mesh.degree, uses_slope(mesh));
        })) {
    for (const int layer : layers) {
      Source& source = sources_.emplace_back(Source{layer, NodeLayout(mesh, layer)});
      const NodeLayout& layout = source.layout;
      for (int place = 0; place < dimension_; ++place) {
        source.locator.set_axis(place, mesh, layout.cells[place],
                                layout.stride(place) * values_per_node(mesh));
        source.slope_factor[place] =
            -1 / mesh.geometry(mesh.layers[layer].levels).axes[layout.axes[place]].width();
      }
    }
  }

  void begin(const Context& context) override {
    for (Source& source : sources_) source.nodes = context.read(layer_field, source.layer).data();
  }

  void process(const Chunk& chunk) override {
    const ReadAxes position = read_axes(chunk, components::position, dimension_);
    const WriteAxes field = write_axes(chunk, components::electric, dimension_);
    std::span<const double* const> upcoming = upcoming_for_gather(chunk);
    for (const Source& source : sources_)
      kernel_({source.locator, source.nodes, source.slope_factor, source.layout.by_place(position),
               source.layout.by_place(field), padded_rows(chunk.count), &source != sources_.data(),
               std::exchange(upcoming, {})});
  }

 private:
  struct Source {
    int layer;
    NodeLayout layout;
    Locator locator{};
    std::array<double, 3> slope_factor{};
    const double* nodes = nullptr;
  };

  int dimension_;
  GatherKernel kernel_;
  std::vector<Source> sources_;
};

void add_unfolding(Setup& setup, const std::string& prefix) {
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const Grid& grid = mesh.grids[g];
    setup.add_task(prefix + mesh.label(grid.levels),
                   Access().reads(field_source(mesh), g).writes(layer_field, grid.layer),
                   [g, grid, layout = NodeLayout(mesh, grid.layer)](const Context& context) {
                     unfold_from_grid(grid, context.read(field_source(context.mesh()), g), grid.coefficient,
                                      layout, context.write(layer_field, grid.layer).data());
                   });
  }
}

void add_evaluation(Setup& setup, const std::vector<int>& layers) {
  Access access = gather_access(setup.mesh.dimension);
  for (const int layer : layers) access.reads_previous(layer_field, layer);
  setup.add_particle_task("", access, std::make_shared<LayerField>(setup.mesh, setup.isa, layers));
}

void install_spline_l2l(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int index = 0; index < mesh.layer_count(); ++index) {
    const Layer& layer = mesh.layers[index];
    if (layer.coarser.empty()) continue;
    Access access =
        layer.grid < 0 ? Access().writes(layer_field, index) : Access().updates(layer_field, index);
    std::vector<Refinement> edges;
    for (const int coarse : layer.coarser) {
      access.reads(layer_field, coarse);
      edges.emplace_back(mesh, coarse, setup.isa);
    }
    setup.add_task(mesh.label(layer.levels), access, [index, edges](const Context& context) {
      const Layer& own = context.mesh().layers[index];
      for (std::size_t i = 0; i < edges.size(); ++i)
        edges[i].refine(context.read(layer_field, own.coarser[i]).data(),
                        context.write(layer_field, index).data(), values_per_node(context.mesh()),
                        i > 0 || own.grid >= 0);
    });
  }
}

// Where a box's polynomials fill just one cache line, they are quicker to evaluate than its nodes. That
// repays writing them, if boxes hold enough particles.
bool monomials_are_quicker(const Setup& setup) {
  constexpr std::uint64_t enough_per_box = 16;
  std::uint64_t boxes = 0;
  for (const int leaf : setup.mesh.leaves) boxes += setup.mesh.layers[leaf].boxes();
  return setup.mesh.local_stride() == 8 && !uses_slope(setup.mesh) &&
         setup.scene.particles() / ranks::count() >= enough_per_box * boxes;
}

bool uses_locals(const Task& task) {
  return std::ranges::any_of(task.access.uses,
                             [](const Use& use) { return use.component.name == components::locals.name; });
}

void gather_by_monomials(Setup& setup) {
  setup.install("g2l", "splines");
  setup.install("l2p", "vector");
}

}  // namespace

void install_direct_gather(Setup& setup) {
  std::vector<int> layers;
  layers.reserve(setup.mesh.grids.size());
  for (const Grid& grid : setup.mesh.grids) layers.push_back(grid.layer);
  add_unfolding(setup, "pad ");
  add_evaluation(setup, layers);
  if (setup.mesh.layer_count() == 1 && monomials_are_quicker(setup))
    setup.plan().shortcuts.push_back({{{"gather", "direct", gather_by_monomials}}, uses_locals});
}

void offer_spline_gather(Setup& setup) {
  if (monomials_are_quicker(setup)) return;
  setup.plan().shortcuts.push_back(
      {{{"g2l", "splines", [](Setup& own) { add_unfolding(own, ""); }},
        {"l2l", "sweeps", install_spline_l2l},
        {"l2p", "vector", [](Setup& own) { add_evaluation(own, own.mesh.leaves); }}},
       uses_locals});
}

}  // namespace sparsepic
