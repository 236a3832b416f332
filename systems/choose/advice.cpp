// What a run on fixed grids is told, if others would halve its error.
#include <fmt/format.h>

#include <algorithm>

#include "systems/choose/choose.hpp"
#include "systems/choose/look.hpp"

namespace sparsepic {
namespace {

struct MeshLine {
  std::string text;
  double error = 0;
};

// A min_level is the simpler line, so it is preferred if it halves the error too.
MeshLine line_to_write(const MeshShape& mesh, Search& search, double present_error) {
  const bool is_listed = !mesh.level_set().listed.empty();
  MeshLine simple{"", present_error / 2};
  for (int min_level = 1; !is_listed && min_level <= mesh.level; ++min_level) {
    const GridList grids = list_grids(with_min_level(mesh, min_level));
    if (!search.has_surveyed(grids) || search.noise_of(grids) > simple.error) break;
    if (const double error = search.error_of(grids); error <= simple.error)
      simple = {fmt::format("min_level = {}", min_level), error};
  }
  const Candidate& best = search.candidates().front();
  return simple.text.empty() ? MeshLine{"grids = " + grids_toml(best.grids, mesh.dimension), best.error}
                             : simple;
}

class Adviser {
 public:
  Adviser(const Scene& scene, std::int64_t every) : scene_(scene), every_(every) {}

  GridChoice operator()(const Context& context) {
    constexpr double share_of_time = 0.005;
    const std::int64_t step = context.clock().step;
    Look look(context);
    const std::int64_t wait = every_ > 0 ? every_ : std::max(step, look.steps_for_share(share_of_time));
    GridChoice choice{.wait = std::min(wait, scene_.steps - step)};
    if (every_ == 0 && !is_affordable(look, context.mesh())) return choice;
    // A list may be sparser than any min_level.
    const bool is_listed = !scene_.mesh.level_set().listed.empty();
    const GridList least = is_listed
                               ? GridList{Levels{}}
                               : list_grids(with_min_level(scene_.mesh, std::min(scene_.mesh.min_level, 1)));
    if (Search* search = look.search(least)) choice.advice = advice(context, *search);
    return choice;
  }

 private:
  // In nanoseconds.
  bool is_affordable(const Look& look, const MeshShape& mesh) const {
    constexpr double unnoticed = 2e7, loading_per_particle = 100, share_of_time = 0.01;
    return look.cost() < unnoticed ||
           look.cost() <
               share_of_time * (loading_per_particle * static_cast<double>(look.particles()) +
                                step_cost(mesh, look.particles()) * static_cast<double>(scene_.steps));
  }

  // Grids that only add noise now may be needed for what grows later, so that is said only at the end, and
  // only if every look has found it. A quiet start has less noise than the estimate assumes.
  std::string advice(const Context& context, Search& search) {
    const GridList present = list_grids(context.mesh());
    const double error = search.error_of(present);
    const bool can_halve = search.candidates().front().error <= error / 2;
    const bool is_blurred = std::ranges::any_of(search.candidates(), [&](const Candidate& other) {
      return 2 * other.error * other.error < error * error &&
             std::ranges::includes(members_of(other.grids), members_of(present));
    });
    const std::int64_t step = context.clock().step;
    was_always_too_noisy_ = can_halve && (step == 0 || was_always_too_noisy_);
    const bool is_too_noisy = was_always_too_noisy_ && step == scene_.steps &&
                              std::ranges::none_of(scene_.species, &SpeciesSpec::quiet);
    if (!can_halve || !(is_blurred || is_too_noisy)) return "";
    const MeshLine line = line_to_write(scene_.mesh, search, error);
    return fmt::format(
        "at step {}, the density's error is about {:.2g}%, mostly {}. With as many particles, it would be "
        "about "
        "{:.2g}% with this line under [mesh]:\n  {}{}",
        step, 100 * error, is_blurred ? "because the grids blur it" : "from noise", 100 * line.error,
        line.text, is_blurred ? "\nOr write grids = \"auto\", and the run will choose its grids." : "");
  }

  const Scene& scene_;
  std::int64_t every_;
  bool was_always_too_noisy_ = false;  // a resumed run cannot tell
};

}  // namespace

void install_advice(Setup& setup, const Access& access, std::int64_t every) {
  setup.choose_grids(access, Adviser(setup.scene, every));
}

}  // namespace sparsepic
