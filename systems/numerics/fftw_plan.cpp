#include "systems/numerics/fftw_plan.hpp"

#include <fftw3.h>

#include <mutex>

#include "engine/api/errors.hpp"
#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

std::mutex planner_mutex;  // only executing a plan is thread-safe

void run_jobs(void* (*work)(char*), char* jobs, std::size_t job_size, int count, void* /*unused*/) {
  parallel_each(count, large_cost, [&](std::size_t job) { work(jobs + job * job_size); });
}

fftw_complex* as_fftw(std::complex<double>* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

FftwPlan::FftwPlan(Kind kind, const Levels& levels, int dimension) {
  const std::scoped_lock lock(planner_mutex);
  [[maybe_unused]] static const bool on_our_threads = [] {
    fftw_init_threads();
    fftw_threads_set_callback(run_jobs, nullptr);
    return true;
  }();
  // The split follows the size, not the thread count, and nothing is measured, so that runs repeat.
  fftw_plan_with_nthreads(static_cast<int>(std::clamp<std::size_t>(cell_count(levels) >> 15, 1, 64)));

  const std::array<int, 3> sizes{1 << levels[0], 1 << levels[1], 1 << levels[2]};
  const std::array<fftw_r2r_kind, 3> kinds{FFTW_DHT, FFTW_DHT, FFTW_DHT};
  // FFTW_ESTIMATE looks only at the arrays' addresses.
  alignas(64) double real[2];
  alignas(64) fftw_complex complex[1];
  fftw_plan plan = nullptr;
  if (kind == Kind::forward) plan = fftw_plan_dft_r2c(dimension, sizes.data(), real, complex, FFTW_ESTIMATE);
  if (kind == Kind::backward) plan = fftw_plan_dft_c2r(dimension, sizes.data(), complex, real, FFTW_ESTIMATE);
  if (kind == Kind::hartley)
    plan = fftw_plan_r2r(dimension, sizes.data(), real, real, kinds.data(), FFTW_ESTIMATE);
  if (plan == nullptr) throw RunError("FFTW could not plan a transform");
  plan_.reset(plan, [](fftw_plan done) {
    const std::scoped_lock destroying(planner_mutex);
    fftw_destroy_plan(done);
  });
}

// A real-to-complex transform leaves its input alone.
void FftwPlan::forward(const double* values, std::complex<double>* spectrum) const {
  fftw_execute_dft_r2c(plan_.get(), const_cast<double*>(values), as_fftw(spectrum));
}

void FftwPlan::backward(std::complex<double>* spectrum, double* values) const {
  fftw_execute_dft_c2r(plan_.get(), as_fftw(spectrum), values);
}

void FftwPlan::hartley(double* values) const { fftw_execute_r2r(plan_.get(), values, values); }

}  // namespace sparsepic
