#include "systems/shared/boxes/boxes.hpp"
#include "systems/shared/chunks/locator.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

class ScalarField : public ParticleWork {
 public:
  explicit ScalarField(const Mesh& mesh) : mesh_(mesh), locals_(mesh.layers.size()) {}

  void begin(const Context& context) override {
    for (const int leaf : mesh_.leaves) locals_[leaf] = context.read(components::locals, leaf);
  }

  void process(const Chunk& chunk) override {
    const int axes = mesh_.dimension;
    const ReadAxes at = read_axes(chunk, components::position, axes);
    const WriteAxes field = write_axes(chunk, components::electric, axes);
    for (std::size_t i = 0; i < padded_rows(chunk.count); ++i) {
      for (int axis = 0; axis < axes; ++axis) field[axis][i] = 0;
      for (const int leaf : mesh_.leaves) {
        const BoxPlace place(mesh_, mesh_.layers[leaf],
                             {at[0][i], axes > 1 ? at[1][i] : 0, axes > 2 ? at[2][i] : 0});
        const std::span<const double> polynomial = locals_[leaf].subspan(place.box * mesh_.local_stride());
        for (int k = 0; k < mesh_.monomials(); ++k)
          for (int axis = 0; axis < axes; ++axis)
            field[axis][i] += polynomial[k * axes + axis] * place.monomial(mesh_, k);
      }
    }
  }

 private:
  const Mesh& mesh_;
  std::vector<std::span<const double>> locals_;  // by layer
};

void install_scalar_l2p(Setup& setup) {
  Access access = gather_access(setup.mesh.dimension);
  for (const int leaf : setup.mesh.leaves) access.reads_previous(components::locals, leaf);
  setup.add_particle_task("", access, std::make_shared<ScalarField>(setup.mesh));
}

}  // namespace

void register_scalar_l2p(Registry& registry) {
  registry.add({"l2p", "scalar", "the definition: one particle and monomial at a time", install_scalar_l2p});
}

}  // namespace sparsepic
