#include "systems/shared/bases/fftw_plan.hpp"

#include <fftw3.h>

#include <mutex>
#include <vector>

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

std::mutex planner_mutex;  // only executing a plan is thread-safe

void run_jobs(void* (*work)(char*), char* jobs, std::size_t job_size, int count, void* /*unused*/) {
  parallel_each(count, large_cost, [&](std::size_t job) { work(jobs + job * job_size); });
}

void use_our_threads() {
  [[maybe_unused]] static const bool done = [] {
    fftw_init_threads();
    fftw_threads_set_callback(run_jobs, nullptr);
    return true;
  }();
}

fftw_r2r_kind kind_of(const RealTransform& transform) {
  constexpr fftw_r2r_kind cosines[]{FFTW_REDFT00, FFTW_REDFT10, FFTW_REDFT01, FFTW_REDFT11};
  constexpr fftw_r2r_kind sines[]{FFTW_RODFT00, FFTW_RODFT10, FFTW_RODFT01, FFTW_RODFT11};
  if (transform.family == RealTransform::hartley) return FFTW_DHT;
  return (transform.family == RealTransform::cosine ? cosines : sines)[transform.type - 1];
}

fftw_complex* as_fftw(std::complex<double>* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

template <class Make>
void FftwPlan::make_plan(const Extent& extent, const Make& make) {
  const std::scoped_lock lock(planner_mutex);
  use_our_threads();
  // The split follows the size, not the thread count, and nothing is measured, so that runs repeat.
  fftw_plan_with_nthreads(static_cast<int>(std::clamp<std::size_t>(entry_count(extent) >> 15, 1, 64)));

  const std::array sizes{static_cast<int>(extent[0]), static_cast<int>(extent[1]),
                         static_cast<int>(extent[2])};
  // FFTW_ESTIMATE looks only at the arrays' addresses.
  alignas(64) double real[2];
  alignas(64) fftw_complex complex[1];
  fftw_plan plan = make(sizes.data(), real, complex);
  if (plan == nullptr) throw RunError("FFTW could not plan a transform");
  plan_.reset(plan, [](fftw_plan done) {
    const std::scoped_lock destroying(planner_mutex);
    fftw_destroy_plan(done);
  });
}

FftwPlan::FftwPlan(Kind kind, const Levels& levels, int dimension) {
  make_plan(extent_of(Grid{levels}), [&](const int* sizes, double* real, fftw_complex* complex) {
    return kind == Kind::forward ? fftw_plan_dft_r2c(dimension, sizes, real, complex, FFTW_ESTIMATE)
                                 : fftw_plan_dft_c2r(dimension, sizes, complex, real, FFTW_ESTIMATE);
  });
}

FftwPlan::FftwPlan(const std::array<RealTransform, 3>& transforms, const Extent& extent, int dimension) {
  std::vector<fftw_iodim> transformed, repeated;
  std::vector<fftw_r2r_kind> kinds;
  for (int axis = 0; axis < dimension; ++axis) {
    const int stride = static_cast<int>(stride_along(extent, axis));
    const bool is_kept = transforms[axis].family == RealTransform::none;
    (is_kept ? repeated : transformed).push_back({static_cast<int>(extent[axis]), stride, stride});
    if (!is_kept) kinds.push_back(kind_of(transforms[axis]));
  }
  make_plan(extent, [&](const int* /*sizes*/, double* real, fftw_complex* /*complex*/) {
    return fftw_plan_guru_r2r(static_cast<int>(transformed.size()), transformed.data(),
                              static_cast<int>(repeated.size()), repeated.data(), real, real, kinds.data(),
                              FFTW_ESTIMATE);
  });
}

FftwPlan::FftwPlan(std::size_t length) {
  make_plan({length, 1, 1}, [](const int* sizes, double* real, fftw_complex* complex) {
    return fftw_plan_dft_1d(sizes[0], reinterpret_cast<fftw_complex*>(real), complex, FFTW_FORWARD,
                            FFTW_ESTIMATE);
  });
}

// The forward transforms leave their input alone.
void FftwPlan::forward(const std::complex<double>* values, std::complex<double>* spectrum) const {
  fftw_execute_dft(plan_.get(), as_fftw(const_cast<std::complex<double>*>(values)), as_fftw(spectrum));
}

void FftwPlan::forward(const double* values, std::complex<double>* spectrum) const {
  fftw_execute_dft_r2c(plan_.get(), const_cast<double*>(values), as_fftw(spectrum));
}

void FftwPlan::backward(std::complex<double>* spectrum, double* values) const {
  fftw_execute_dft_c2r(plan_.get(), as_fftw(spectrum), values);
}

void FftwPlan::in_place(double* values) const { fftw_execute_r2r(plan_.get(), values, values); }

}  // namespace sparsepic
