// Prints the nanoseconds a particle that it takes to read and rewrite x, y, vx and vy on one thread.
// No 2D step can be cheaper.

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <limits>

#include "components/buffer.hpp"
#include "engine/platform/stopwatch.hpp"

namespace {

#ifdef __x86_64__
[[gnu::target_clones("avx512f", "avx2", "default")]]
#endif
void stream(double* __restrict x, double* __restrict y, double* __restrict vx, double* __restrict vy, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    x[i] += vx[i] = 1 - vx[i];
    y[i] += vy[i] = 1 - vy[i];
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::size_t count = argc == 2 ? std::strtoull(argv[1], nullptr, 10) : 0;
  if (count == 0) {
    std::fputs("usage: streaming_floor PARTICLES\n", stderr);
    return 2;
  }
  std::array<sparsepic::Buffer<double>, 4> columns;
  for (auto& column : columns) column = sparsepic::Buffer<double>(count);
  double best = std::numeric_limits<double>::infinity();
  for (int round = 0; round < 8; ++round) {
    const sparsepic::Stopwatch stopwatch;
    stream(columns[0].data(), columns[1].data(), columns[2].data(), columns[3].data(), count);
    best = std::min(best, stopwatch.seconds());
  }
  std::printf("%.4f\n", 1e9 * best / static_cast<double>(count));
  return columns[0][count / 2] == 4 ? 0 : 1;
}
