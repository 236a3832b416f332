#include "systems/shared/bases/line_transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "components/buffer.hpp"

namespace sparsepic {

LineTransform::LineTransform(std::size_t period, double cosine, double sine, const Side& from, const Side& to)
    : period_(period), plan_(period), twice_shift_(static_cast<std::size_t>(2 * to.shift)) {
  const auto turned = [length = static_cast<double>(period)](double places) {
    return std::polar(1.0, -2 * std::numbers::pi * std::fmod(places, length) / length);
  };
  for (std::size_t j = 0; j < from.factors.size(); ++j)
    before_.emplace_back(from.factors[j] * turned(to.shift * static_cast<double>(j)));
  for (std::size_t k = 0; k < to.factors.size(); ++k)
    after_.emplace_back(to.factors[k] / 2 * std::complex(cosine, sine) *
                        turned(from.shift * (static_cast<double>(k) + to.shift)));
}

void LineTransform::transform_pair(const double* a, const double* b, std::size_t stride, Pair* padded,
                                   Pair* spectrum) const {
  const Turn* const before = before_.data();
  for (std::size_t j = 0, count = before_.size(); j < count; ++j)
    padded[j] = before[j].times(Pair{a[j * stride], b[j * stride]});
  using Complex = std::complex<double>;
  plan_.forward(reinterpret_cast<Complex*>(padded), reinterpret_cast<Complex*>(spectrum));
  spectrum[period_] = spectrum[0];
}

// A result is made of the FFT's terms at its frequency and at the opposite one.
void LineTransform::operator()(std::size_t count, const Lines<const double>& from,
                               const Lines<double>& to) const {
  parallel_ranges((count + 1) / 2, 2 * static_cast<double>(period_),
                  [&](std::size_t first, std::size_t last) {
                    Buffer<std::complex<double>> padded(period_), amplitudes(period_ + 1);
                    Pair* const spectrum = reinterpret_cast<Pair*>(amplitudes.data());
                    const Pair* const opposite = spectrum + period_ - twice_shift_;
                    const Turn* const after = after_.data();
                    const std::size_t stride = to.stride, results = after_.size();
                    for (std::size_t pair = first; pair < last; ++pair) {
                      const std::size_t one = 2 * pair, other = std::min(one + 1, count - 1);
                      transform_pair(from.values + from.start(one), from.values + from.start(other),
                                     from.stride, reinterpret_cast<Pair*>(padded.data()), spectrum);
                      double *const a = to.values + to.start(one), *const b = to.values + to.start(other);
                      for (std::size_t k = 0; k < results; ++k) {
                        const Pair both = after[k].times(spectrum[k], *(opposite - k));
                        b[k * stride] = both[1];
                        a[k * stride] = both[0];
                      }
                    }
                  });
}

}  // namespace sparsepic
