#include "systems/shared/sampling/envelope.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

namespace sparsepic {

Envelope::Envelope(const Expression& density, const MeshShape& mesh)
    : mesh_(mesh), density_(density), bounder_(density) {
  reset({});
}

void Envelope::reset(const Segment& span, bool halves_time) {
  span_ = span;
  halves_time_ = halves_time && span.width() > 0;
  cells_.assign(1, {});
  cells_[0].part.fill({0, 1});
  bound(cells_[0]);
}

Bounds Envelope::bounds_during(const Cell& cell, const Segment& span) {
  Region region{{{}, {}, {}, span}};
  for (int axis = 0; axis < mesh_.dimension; ++axis)
    region[axis] = {coordinate_at(mesh_, axis, cell.part[axis].low),
                    coordinate_at(mesh_, axis, cell.part[axis].high)};
  return bounder_(region);
}

void Envelope::bound(Cell& cell) {
  cell.bounds = bounds_during(cell, {span_.at(cell.part[3].low), span_.at(cell.part[3].high)});
}

// Along the variable that moves the density most, so that a slit or a pulse takes few cells.
bool Envelope::halve(std::size_t index) {
  constexpr double narrowest = 0x1p-40;
  Cell half = cells_[index];
  const auto merit = [&](int k) { return std::pair(half.bounds.sweep[k], half.part[k].width()); };
  int axis = -1;
  for (int k = 0; k < (halves_time_ ? 4 : 3); ++k)
    if (density_.uses(k) && (axis < 0 || merit(k) > merit(axis))) axis = k;
  if (axis < 0 || half.part[axis].width() <= narrowest) return false;

  cells_[index].child = cells_.size();
  cells_[index].axis = axis;
  half.volume /= 2;
  const Segment whole = half.part[axis];
  for (const Segment& part : {Segment{whole.low, whole.at(0.5)}, Segment{whole.at(0.5), whole.high}}) {
    half.part[axis] = part;
    bound(cells_.emplace_back(half));
  }
  return true;
}

// Of equally urgent leaves the newest goes first, so that a search goes deep before it goes wide.
bool Envelope::refine(std::size_t count, const Measure& urgency) {
  std::priority_queue<std::pair<double, std::size_t>> waiting;
  for (std::size_t next = 0; count > 0;) {
    for (; next < cells_.size(); ++next)
      if (const double value = cells_[next].child == 0 ? urgency(cells_[next]) : 0; value > 0)
        waiting.emplace(value, next);
    if (waiting.empty()) return false;
    count -= halve(waiting.top().second) ? 1 : 0;
    waiting.pop();
  }
  return true;
}

bool Envelope::close(std::size_t count) {
  const auto open_volume = [](const Cell& cell) { return std::isinf(cell.most()) ? cell.volume : 0; };
  refine(count, open_volume);
  return total(open_volume) == 0;
}

double Envelope::total(const Measure& measure) const {
  double sum = 0;
  for (const Cell& cell : cells_) sum += cell.child == 0 ? measure(cell) : 0;
  return sum;
}

Envelope::Spot Envelope::spot_in(const Cell& cell, const std::array<double, 4>& fractions) const {
  const auto& [x, y, z, time] = cell.part;
  return {{x.at(fractions[0]), y.at(fractions[1]), z.at(fractions[2])}, span_.at(time.at(fractions[3]))};
}

std::vector<Envelope::Spot> Envelope::suspect_spots() const {
  std::vector<Spot> spots;
  for (const Cell& cell : cells_)
    if (cell.child == 0 && cell.bounds.high <= 0 && (cell.bounds.low < 0 || cell.bounds.may_be_nan))
      spots.push_back(spot_in(cell));
  return spots;
}

double Envelope::scatter(std::size_t count, Random& random,
                         const std::function<void(const Spot&, const Bounds&)>& take) const {
  const double ceiling = total(&Cell::most), offset = random.uniform();
  double passed = 0;
  std::size_t taken = 0;
  for (const Cell& cell : cells_) {
    if (cell.child != 0 || cell.most() == 0) continue;
    passed += cell.most();
    for (const double due = passed / ceiling * static_cast<double>(count) - offset;
         static_cast<double>(taken) < due; ++taken)
      take(spot_in(cell, {random.uniform(), random.uniform(), random.uniform(), random.uniform()}),
           cell.bounds);
  }
  return ceiling;
}

bool is_switched_off(const Expression& density) {
  constexpr double far = std::numeric_limits<double>::max();
  Region everywhere;
  everywhere.fill({-far, far});
  const Bounds bounds = Bounder(density)(everywhere);
  return bounds.low == 0 && bounds.high == 0;
}

std::string unbounded_warning(const Expression& density) {
  return density.source +
         ": has no upper bound that can be found, so a small spot or a short pulse in it may be missed; if "
         "it "
         "divides by something that reaches zero, cap it, as in min(1/x, 100)";
}

std::string unresolved_warning(const Expression& density) {
  return density.source +
         ": has features that are too thin or too many to resolve, so its total or its shape may be wrong; "
         "make "
         "them wider, or write the formula more simply";
}

}  // namespace sparsepic
