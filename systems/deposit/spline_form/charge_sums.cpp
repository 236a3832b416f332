#include "systems/deposit/spline_form/charge_sums.hpp"

#include <utility>

#include "engine/api/parallel.hpp"

namespace sparsepic {

ChargeSums::Storage::Storage(const ChargeSums& sums) {
  for (const NodeSum& level : sums.levels_) levels_.emplace_back(level.layout().size());
}

ChargeSums::Tables ChargeSums::Storage::tables() {
  Tables tables;
  for (Buffer<double>& level : levels_) tables.push_back(level.data());
  return tables;
}

ChargeSums::ChargeSums(Setup& setup, const std::vector<NodeLayout>& layouts)
    : dimension_(setup.mesh.dimension) {
  for (const NodeLayout& layout : layouts) setup.reserve(levels_.emplace_back(setup, layout).memory());
}

double ChargeSums::table_bytes() const {
  double bytes = 0;
  for (const NodeSum& level : levels_) bytes += 8 * static_cast<double>(level.layout().size());
  return bytes;
}

void ChargeSums::open(Tables tables, const ChargeBound& bound) {
  tables_ = std::move(tables);
  has_taken_ = false;
  for (NodeSum& level : levels_) level.open(NodeSum::quantum_of(bound.total, bound.largest));
}

void ChargeSums::add(const Chunk& chunk) {
  const ReadAxes position = read_axes(chunk, components::position, dimension_);
  const double* const weight = weighs_alike(chunk) ? nullptr : chunk.read(components::weight).data();
  std::span<const double* const> upcoming = upcoming_for_deposit(chunk);
  for (NodeSum& level : levels_)
    level.add(chunk.worker, position, weight, chunk.species->charge * chunk.species->weight_scale,
              padded_rows(chunk.count), std::exchange(upcoming, {}));
}

// If more charge might overflow the sums, they start again with a coarser quantum.
void ChargeSums::widen(const ChargeBound& bound) {
  const double quantum = NodeSum::quantum_of(bound.total, bound.largest);
  if (quantum <= levels_.front().quantum()) return;
  for (std::size_t k = 0; k < levels_.size(); ++k) {
    levels_[k].take(tables_[k], has_taken_);
    levels_[k].open(quantum);
  }
  has_taken_ = true;
}

void ChargeSums::close() {
  parallel_each(levels_.size(), static_cast<double>(layout(0).size()),
                [this](std::size_t k) { levels_[k].take(tables_[k], has_taken_); });
}

void ChargeSums::add_result(const Tables& other) {
  for (std::size_t k = 0; k < levels_.size(); ++k)
    parallel_each(layout(k).size(), 1,
                  [to = tables_[k], from = other[k]](std::size_t i) { to[i] += from[i]; });
}

}  // namespace sparsepic
