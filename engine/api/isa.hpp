#pragma once

#include <string>
#include <vector>

namespace sparsepic {

// The instruction sets that kernels are compiled for. The baseline is SSE2 on x86-64.
enum class Isa { baseline, avx2, avx512 };

const char* name_of(Isa isa);
// Those that this processor runs, the best last.
std::vector<Isa> supported_isas();
// The best supported one, capped by the environment variable SPARSEPIC_ISA.
Isa chosen_isa();

}  // namespace sparsepic
