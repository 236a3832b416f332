#pragma once

#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"
#include "systems/shared/spline_tables/node_sum.hpp"

namespace sparsepic {

// Takes particles' charge to the nodes of some levels. It is a Sum of a ChargeDeposit.
class ChargeSums {
 public:
  using Tables = std::vector<double*>;  // by level
  class Storage {
   public:
    explicit Storage(const ChargeSums& sums);
    Tables tables();

   private:
    std::vector<Buffer<double>> levels_;
  };

  ChargeSums(Setup& setup, const std::vector<NodeLayout>& layouts);

  const NodeLayout& layout(std::size_t level) const { return levels_[level].layout(); }
  double table_bytes() const;

  void open(Tables tables, const ChargeBound& bound);
  void add(const Chunk& chunk);
  void widen(const ChargeBound& bound);
  void close();
  void add_result(const Tables& other);

 private:
  int dimension_;
  std::vector<NodeSum> levels_;
  Tables tables_;
  bool has_taken_ = false;
};

}  // namespace sparsepic
