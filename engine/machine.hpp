// The threads and memory that a run may use.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace sparsepic {

// The cores that this process may run on, up to its share among the ranks on this machine.
int available_threads();

// Runs `work` in an arena of exactly this many threads, even if there are fewer cores.
void with_threads(int threads, const std::function<void()>& work);

// Throws an InputError, with both figures, if the machine or a limit on this process allows less.
void require_memory(double bytes);

std::uint64_t peak_memory_bytes();

// As "1.25 GB".
std::string format_bytes(double bytes);

}  // namespace sparsepic
