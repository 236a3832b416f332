#include "engine/api/isa.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

#include "engine/api/errors.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

const std::vector<std::string> isa_names{"sse2", "avx2", "avx512"};

}  // namespace

#ifdef __x86_64__

const char* name_of(Isa isa) { return isa_names[static_cast<int>(isa)].c_str(); }

std::vector<Isa> supported_isas() {
  std::vector<Isa> isas{Isa::baseline};
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return isas;
  isas.push_back(Isa::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl"))
    isas.push_back(Isa::avx512);
  return isas;
}

#else

const char* name_of(Isa /*isa*/) { return "baseline"; }
std::vector<Isa> supported_isas() { return {Isa::baseline}; }

#endif

Isa chosen_isa() {
  const Isa best = supported_isas().back();
  const char* cap = std::getenv("SPARSEPIC_ISA");
  if (cap == nullptr || *cap == '\0') return best;
  const auto found = std::find(isa_names.begin(), isa_names.end(), lower_case(cap));
  if (found == isa_names.end())
    throw InputError(
        fmt::format("SPARSEPIC_ISA: unknown instruction set '{}'{}", cap, suggest(cap, isa_names)));
  return std::min(best, static_cast<Isa>(found - isa_names.begin()));
}

}  // namespace sparsepic
