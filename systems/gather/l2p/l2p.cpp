#include <utility>

#include "systems/gather/l2p/kernel.hpp"
#include "systems/gather/spline_form/spline_form.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class LeafField : public ParticleWork {
 public:
  LeafField(const Mesh& mesh, Isa isa) : dimension_(mesh.dimension) {
    for (const int leaf : mesh.leaves)
      leaves_.push_back(
          {leaf,
           Locator(mesh, mesh.layers[leaf], mesh.local_stride() / doubles_per_index(mesh.local_stride())),
           with_isa(isa, [&]<Isa Set>() {
             return l2p_kernel<Set>(mesh.dimension, mesh.degree, !leaves_.empty());
           })});
  }

  void begin(const Context& context) override {
    for (Leaf& leaf : leaves_) leaf.locals = context.read(components::locals, leaf.layer).data();
  }

  void process(const Chunk& chunk) override {
    const ReadAxes position = read_axes(chunk, components::position, dimension_);
    const WriteAxes field = write_axes(chunk, components::electric, dimension_);
    std::span<const double* const> upcoming = upcoming_for_gather(chunk);
    for (const Leaf& leaf : leaves_)
      leaf.kernel({leaf.locator, leaf.locals, position, field, padded_rows(chunk.count),
                   std::exchange(upcoming, {})});
  }

 private:
  struct Leaf {
    int layer;
    Locator locator;
    L2pKernel kernel;
    const double* locals = nullptr;
  };

  int dimension_;
  std::vector<Leaf> leaves_;
};

void install_l2p(Setup& setup) {
  Access access = gather_access(setup.mesh.dimension);
  for (const int leaf : setup.mesh.leaves) access.reads_previous(components::locals, leaf);
  setup.add_particle_task("", access, std::make_shared<LeafField>(setup.mesh, setup.isa));
  offer_spline_gather(setup);
}

}  // namespace

void register_l2p(Registry& registry) {
  registry.add({"l2p", "vector", "evaluates the leaf boxes' polynomials at each particle", install_l2p});
}

}  // namespace sparsepic
