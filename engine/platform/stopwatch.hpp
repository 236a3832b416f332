#pragma once

#include <chrono>
#include <utility>

namespace sparsepic {

class Stopwatch {
 public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  // The same, and starts again.
  double lap() {
    const auto earlier = std::exchange(start_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(start_ - earlier).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace sparsepic
