#pragma once

#include <complex>
#include <functional>
#include <vector>

#include "systems/shared/bases/fftw_plan.hpp"

namespace sparsepic {

// Sums of sines and cosines along lines, with any spacing in memory. Two lines go through one complex FFT,
// which FFTW does with vectors, and so about twice as fast as its own sine transforms.
class LineTransform {
 public:
  // Entry j of a line, or of its transform, stands at j + shift and is multiplied by factors[j].
  struct Side {
    double shift;  // a multiple of a half
    std::vector<double> factors;
  };
  // Each term is the entry times cosine cos(a) + sine sin(a), with a = 2 pi (its place) (the result's) /
  // period.
  LineTransform(std::size_t period, double cosine, double sine, const Side& from, const Side& to);

  template <class Value>
  struct Lines {
    Value* values;
    std::size_t stride;                             // along a line
    std::function<std::size_t(std::size_t)> start;  // of each
  };
  // The two may be the same lines.
  void operator()(std::size_t count, const Lines<const double>& from, const Lines<double>& to) const;

 private:
  // A complex number, or the same entry of two lines.
  using Pair [[gnu::vector_size(16)]] = double;
  // A complex factor, laid out for such a vector.
  struct Turn {
    Pair real, imaginary;

    explicit Turn(const std::complex<double>& factor)
        : real{factor.real(), factor.real()}, imaginary{-factor.imag(), factor.imag()} {}
    Pair times(Pair value) const { return real * value + imaginary * Pair{value[1], value[0]}; }
    // The second is multiplied by the conjugate, and added.
    Pair times(Pair own, Pair opposite) const {
      const Pair difference = own - opposite;
      return real * (own + opposite) + imaginary * Pair{difference[1], difference[0]};
    }
  };

  void transform_pair(const double* a, const double* b, std::size_t stride, Pair* padded,
                      Pair* spectrum) const;

  std::size_t period_;
  FftwPlan plan_;
  std::size_t twice_shift_;  // of the results
  std::vector<Turn> before_, after_;
};

}  // namespace sparsepic
