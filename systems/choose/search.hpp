#pragma once

#include "engine/mesh/listed_grids.hpp"
#include "systems/choose/estimate.hpp"

namespace sparsepic {

struct Candidate {
  GridList grids;
  double error = 0;  // relative to the density, in the L2 norm
};

// Looks for level sets with little error. All of them hold the least grids.
class Search {
 public:
  // The survey must refine the present grids.
  Search(const Survey& survey, Coefficients coefficients, const GridList& least, const GridList& present);

  // By rising error: the best that was found, the best that only adds to the present set, and ever smaller
  // ones.
  const std::vector<Candidate>& candidates() const { return candidates_; }
  // Whether a level just beyond the best set was not surveyed.
  bool is_cramped() const { return is_cramped_; }

  bool has_surveyed(const GridList& grids) const;
  double error_of(const GridList& grids);
  // The part of that which is noise.
  double noise_of(const GridList& grids) const;

 private:
  Members best_by_min_level(const GridList& least);
  bool can_add(const Levels& level) const;
  bool can_drop(const Levels& level) const;
  void descend(const Members& kept, double price_of_cell);
  void note_candidate();
  double error_at(double risk) const;

  MeshShape shape_;
  Estimate estimate_;
  std::map<GridList, double> risks_;
  std::vector<Candidate> candidates_;
  double squared_norm_ = 0;
  bool is_cramped_ = false;
};

}  // namespace sparsepic
