#pragma once

#include <complex>
#include <memory>

#include "systems/shared/splines/extent.hpp"

struct fftw_plan_s;

namespace sparsepic {

// From real values to real amplitudes along one axis.
struct RealTransform {
  enum Family { hartley, cosine, sine, none } family = hartley;
  int type = 1;  // of a cosine or sine transform, from 1 to 4
};

// An unnormalised transform of one grid's nodal values. It serves any arrays that come from Buffers.
class FftwPlan {
 public:
  enum class Kind {
    forward,   // real to half spectrum
    backward,  // half spectrum, which it destroys, to real
  };

  FftwPlan(Kind kind, const Levels& levels, int dimension);
  FftwPlan(const std::array<RealTransform, 3>& transforms, const Extent& extent, int dimension);
  // From one line of complex values to another.
  explicit FftwPlan(std::size_t length);

  void forward(const std::complex<double>* values, std::complex<double>* spectrum) const;
  void forward(const double* values, std::complex<double>* spectrum) const;
  void backward(std::complex<double>* spectrum, double* values) const;
  void in_place(double* values) const;

 private:
  template <class Make>
  void make_plan(const Extent& extent, const Make& make);

  std::shared_ptr<fftw_plan_s> plan_;
};

}  // namespace sparsepic
