#pragma once

#include <complex>
#include <memory>

#include "components/mesh.hpp"

struct fftw_plan_s;

namespace sparsepic {

// An unnormalised transform of one grid's nodal values. It serves any arrays that come from Buffers.
class FftwPlan {
 public:
  enum class Kind {
    forward,   // real to half spectrum
    backward,  // half spectrum, which it destroys, to real
    hartley,   // in place, along each axis
  };

  FftwPlan(Kind kind, const Levels& levels, int dimension);

  void forward(const double* values, std::complex<double>* spectrum) const;
  void backward(std::complex<double>* spectrum, double* values) const;
  void hartley(double* values) const;

 private:
  std::shared_ptr<fftw_plan_s> plan_;
};

}  // namespace sparsepic
