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
  using Complex = std::complex<double>;
  // A result is made of the FFT's terms at its frequency and at the opposite one.
  struct Result {
    Complex of_own, of_opposite;
    std::size_t own, opposite;
  };

  std::size_t period_;
  FftwPlan plan_;
  std::vector<Complex> twists_;
  std::vector<Result> results_;
};

}  // namespace sparsepic
