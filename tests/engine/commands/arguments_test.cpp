#include "engine/commands/arguments.hpp"

#include <doctest/doctest.h>

#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

TEST_CASE("a duration is read as people and Slurm write it, unless it is ambiguous") {
  for (const char* text : {"5400", "5400s", "90m", "1.5h", "1h30m", "1:30:00", "0-01:30:00", "0.0625d"})
    CHECK(parse_duration(text) == 5400);
  for (const char* text : {"", "h", "-1", "12:30", "1h30", "1:2:", "nan", "5 min", "1-2"})
    CHECK(!parse_duration(text));
}

TEST_CASE("the command to resume is safe to paste") {
  const std::array words{"sparsepic", "run", "it's.toml", "--overwrite", "--set", "a=[1, 2]", "--resume"};
  CHECK(resume_command(words) == R"(sparsepic run 'it'\''s.toml' --set 'a=[1, 2]' --resume)");
}

TEST_CASE("the ranks' shares tile the ids evenly, beyond 32 bits too") {
  for (const std::uint64_t total : {0ULL, 2ULL, 1001ULL, (1ULL << 48) + 5})
    for (const int count : {1, 3, 100'000}) {
      std::uint64_t next = 0;
      bool even = true;
      for (int rank = 0; rank < count; ++rank) {
        const ranks::Share share = ranks::share(total, rank, count);
        even &= share.first == next && share.count - total / count <= 1;
        next += share.count;
      }
      CHECK((even && next == total));
    }
}

}  // namespace
}  // namespace sparsepic
