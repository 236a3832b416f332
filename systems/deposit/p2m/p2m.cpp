#include "systems/deposit/charge_deposit.hpp"
#include "systems/deposit/p2m/kernel.hpp"
#include "systems/deposit/spline_form/spline_form.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class MomentSum : public TileSum {
 public:
  MomentSum(Setup& setup, const Layer& leaf)
      : TileSum(setup, leaf.tiles(), leaf.tile_size() * setup.mesh.moment_stride()),
        dimension_(setup.mesh.dimension),
        locator_(setup.mesh, leaf, 1),
        kernel_(
            with_isa(setup.isa, [&]<Isa Set>() { return p2m_kernel<Set>(dimension_, setup.mesh.degree); })) {}

  void add(const Chunk& chunk) {
    add_draft(chunk, [&](Draft draft) {
      kernel_(locator_, read_axes(chunk, components::position, dimension_),
              chunk.read(components::weight).data(), padded_rows(chunk.count), draft,
              upcoming_for_deposit(chunk));
    });
  }

 private:
  int dimension_;
  Locator locator_;
  P2mKernel kernel_;
};

class LeafMoments : public ChargeDeposit<MomentSum> {
 public:
  LeafMoments(Setup& setup, int leaf) : ChargeDeposit(setup, setup.mesh.layers[leaf]), leaf_(leaf) {}

 private:
  TileSum::Tables tables(const Context& context) override {
    return {context.write(components::moments, leaf_), context.write(components::occupancy, leaf_)};
  }

  int leaf_;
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
