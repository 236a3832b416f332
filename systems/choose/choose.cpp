#include "systems/choose/choose.hpp"

#include "systems/step.hpp"

namespace sparsepic {
namespace {

void install_estimate(Setup& setup) {
  const Value interval = setup.options.get("every", "'auto'");
  if (interval.is_text()) interval.choice({"auto"});
  const std::int64_t every = interval.is_text() ? 0 : interval.integer(1);
  const Value given_thrift = setup.options.get("thrift", "0.05");
  const double thrift = given_thrift.real(Range::non_negative);
  if (thrift > 1) given_thrift.reject("must be from 0 to 1");

  const Access access = Access().reads(components::position).reads(components::weight);
  if ((setup.scene.features & with_auto_grids) != 0)
    install_auto_grids(setup, access, every, thrift);
  else if (setup.mesh.dimension > 1 && setup.mesh.method != Method::full)
    install_advice(setup, access, every);
}

}  // namespace

void register_choose(Registry& registry) {
  registry.add({"choose", "estimate",
                "estimates the density's error on other grids, to change to them if mesh.grids is \"auto\", "
                "or else to advise",
                install_estimate});
  registry.add(
      {"choose", "none", "keeps the grids that the mesh's levels give, and gives no advice", [](Setup&) {}});
}

}  // namespace sparsepic
