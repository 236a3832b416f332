#pragma once

#include <optional>

#include "systems/choose/search.hpp"

namespace sparsepic {

// A model of the nanoseconds of a step on one core.
double step_cost(const MeshShape& mesh, std::uint64_t particles);

// One look at the particles: a survey that suits their number, and a search of it.
class Look {
 public:
  // It surveys the present grids at least, and all others of up to 2^least_bits cells.
  explicit Look(const Context& context, int least_bits = 0);

  std::uint64_t particles() const { return particles_; }
  // A model of the nanoseconds that it takes on one core.
  double cost() const { return cost_; }
  // The steps from one look to the next, for them to take this share of the time.
  std::int64_t steps_for_share(double share) const;

  // Null if there is no charge, or no memory for a survey. It is valid while this lasts.
  Search* search(const GridList& least);
  // The same on a finer survey, if the last search needs one and the memory holds it.
  Search* search_wider(const GridList& least);

 private:
  bool plan_survey(int bits);

  const Context& context_;
  const Mesh& mesh_;
  std::uint64_t particles_ = 0;
  std::size_t species_ = 0;
  int bits_ = 0;
  double cost_ = 0;
  Cover planned_;
  std::optional<Survey> survey_;
  std::optional<Search> search_;
};

}  // namespace sparsepic
