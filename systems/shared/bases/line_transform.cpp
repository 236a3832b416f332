#include "systems/shared/bases/line_transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "components/buffer.hpp"

namespace sparsepic {
namespace {

// std::complex would look out for infinities.
std::complex<double> plain_product(const std::complex<double>& a, const std::complex<double>& b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

LineTransform::LineTransform(std::size_t period, double cosine, double sine, const Side& from, const Side& to)
    : period_(period), plan_(period) {
  const auto turned = [length = static_cast<double>(period)](double places) {
    return std::polar(1.0, -2 * std::numbers::pi * std::fmod(places, length) / length);
  };
  for (std::size_t j = 0; j < from.factors.size(); ++j)
    twists_.push_back(from.factors[j] * turned(to.shift * static_cast<double>(j)));
  for (std::size_t k = 0; k < to.factors.size(); ++k) {
    const Complex factor =
        to.factors[k] / 2 * Complex(cosine, sine) * turned(from.shift * (static_cast<double>(k) + to.shift));
    const std::size_t twice = k + static_cast<std::size_t>(2 * to.shift);
    results_.push_back({factor, std::conj(factor), k % period, (period - twice % period) % period});
  }
}

void LineTransform::operator()(std::size_t count, const Lines<const double>& from,
                               const Lines<double>& to) const {
  parallel_ranges(
      (count + 1) / 2, 2 * static_cast<double>(period_), [&](std::size_t first, std::size_t last) {
        Buffer<Complex> padded(period_), spectrum(period_);
        Complex *const in = padded.data(), *const out = spectrum.data();
        const std::size_t from_stride = from.stride, to_stride = to.stride;
        for (std::size_t pair = first; pair < last; ++pair) {
          const std::size_t one = 2 * pair, other = std::min(one + 1, count - 1);
          const double *const a = from.values + from.start(one), *const b = from.values + from.start(other);
          for (std::size_t j = 0; j < twists_.size(); ++j)
            in[j] = plain_product(twists_[j], {a[j * from_stride], b[j * from_stride]});
          plan_.forward(in, out);
          double *const c = to.values + to.start(one), *const d = to.values + to.start(other);
          for (std::size_t k = 0; k < results_.size(); ++k) {
            const Result& result = results_[k];
            const Complex both = plain_product(result.of_own, out[result.own]) +
                                 plain_product(result.of_opposite, out[result.opposite]);
            d[k * to_stride] = both.imag();
            c[k * to_stride] = both.real();
          }
        }
      });
}

}  // namespace sparsepic
