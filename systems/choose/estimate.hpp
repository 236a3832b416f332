#pragma once

#include <map>
#include <set>

#include "systems/choose/survey.hpp"

namespace sparsepic {

// A level set, by all its members.
using Members = std::set<Levels>;

// The squared error of the density that the method gives on a level set, estimated without a reference.
//
// That density is a sum of one detail for each member of the set. Its *risk* is its squared distance from the
// particles, with each particle's own share left out. On average, this is its squared error less the squared
// norm of the true density.
class Estimate {
 public:
  // It starts with the empty set.
  Estimate(const Survey& survey, Coefficients coefficients);

  // All the levels that the survey has seen.
  const Members& surveyed() const { return surveyed_; }
  const Members& members() const { return members_; }
  double noise() const { return coefficients_.noise; }
  double risk() const { return risk_; }

  // By adding a level that is not a member, or dropping one that is.
  double risk_change(const Levels& level);
  // The standard deviation of that, for a level that holds only noise.
  double chance(const Levels& level);
  void toggle(const Levels& level);
  void move_to(const Members& members);

  // Whether the functions that a level adds hold so many times the energy that noise would give them, beyond
  // the doubt of chance.
  bool stands_out(const Levels& level, double times) const;
  // Of the true density, as far as it stands out from the noise.
  double squared_norm() const;
  // The part of a mesh's squared error that is noise.
  double variance(const MeshShape& mesh) const;

 private:
  struct Detail {
    std::vector<double> values;
    double squared_norm = 0;
    double own_share = 0;  // what each particle adds to it at its own place
  };

  // A table's sides, with the domain's last axis last.
  Extent sides(const Levels& level) const;
  std::size_t grid_of(const Levels& level) const;
  template <class Visit>
  void for_each_shared_row(const Levels& level, std::size_t grid, const Visit& visit) const;
  double trace(int axis, int level) const;
  double added_functions(const Levels& level) const;
  double added_energy(const Levels& level) const;
  void take_difference(const Levels& level, int axis, std::vector<double>& values) const;
  const Detail& detail(const Levels& level);

  const Survey& survey_;
  bool projects_;  // as hsg does; sgct smooths
  Coefficients coefficients_;
  std::vector<std::vector<double>> residuals_;  // the coefficients, less those of the set's density
  Members surveyed_, members_;
  std::map<Levels, double> energies_;
  std::map<Levels, Detail> details_;
  double risk_ = 0;
};

// With all that are coarser.
Members members_of(const std::vector<Levels>& grids);

}  // namespace sparsepic
