#include "systems/deposit/p2m/kernel.hpp"
#include "systems/deposit/spline_form/spline_form.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class LeafMoments : public ParticleWork {
 public:
  LeafMoments(Setup& setup, int leaf)
      : leaf_(leaf),
        dimension_(setup.mesh.dimension),
        locator_(setup.mesh, setup.mesh.layers[leaf], 1),
        sum_(setup.mesh.layers[leaf].tiles(),
             setup.mesh.layers[leaf].tile_size() * setup.mesh.moment_stride()),
        kernel_(
            with_isa(setup.isa, [&]<Isa Set>() { return p2m_kernel<Set>(dimension_, setup.mesh.degree); })) {
    setup.reserve(sum_.memory(setup));
  }

  void begin(const Context& context) override {
    sum_.begin(context, context.write(components::moments, leaf_),
               context.write(components::occupancy, leaf_));
  }

  void process(const Chunk& chunk) override {
    sum_.add(chunk, [&](TileSum::Draft draft) {
      kernel_(locator_, read_axes(chunk, components::position, dimension_),
              chunk.read(components::weight).data(), padded_rows(chunk.count), draft,
              upcoming_for_deposit(chunk));
    });
  }

  bool needs_settled_rows() const override { return sum_.needs_settled_rows(); }
  void admit_newborn(const Context& context) override { sum_.admit_newborn(context); }
  void end(const Context& /*context*/) override { sum_.end(); }

 private:
  int leaf_, dimension_;
  Locator locator_;
  TileSum sum_;
  P2mKernel kernel_;
};

void install_p2m(Setup& setup) {
  using namespace components;
  for (const int leaf : setup.mesh.leaves)
    setup.add_particle_task(
        setup.mesh.label(setup.mesh.layers[leaf].levels),
        Access().reads(position).reads(weight).writes(moments, leaf).writes(occupancy, leaf),
        std::make_shared<LeafMoments>(setup, leaf));
  offer_spline_deposit(setup);
}

}  // namespace

void register_p2m(Registry& registry) {
  registry.add({"p2m", "vector", "adds each particle to the moments of its leaf boxes", install_p2m});
}

}  // namespace sparsepic
