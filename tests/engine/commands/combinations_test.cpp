#include "engine/commands/scan/combinations.hpp"

#include <doctest/doctest.h>

#include <set>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

TEST_CASE("a list of values splits only at its own commas") {
  using Values = std::vector<std::string>;
  const auto values = [](const std::string& argument) { return parse_varied_keys({argument})[0].values; };
  CHECK(values("k=1, 2 ,3") == Values{"1", "2", "3"});
  CHECK(values("k=[[1,0]],[[2,0],[3,0]]") == Values{"[[1,0]]", "[[2,0],[3,0]]"});
  CHECK(values("k=min(x,1),{a=']',b=2}") == Values{"min(x,1)", "{a=']',b=2}"});
  CHECK(values(R"(k="a\",b",it's.csv)") == Values{R"("a\",b")", "it's.csv"});
  for (const char* faulty : {"k", "=1", "k=", "k=1,,2", "k=1,1", "k=[1,2", "k=1),2", "k='a,b"})
    CHECK_THROWS_AS(values(faulty), InputError);
}

TEST_CASE("combinations run through the last key fastest, in folders that ignore the keys' order") {
  const std::vector<Combination> all = all_combinations(parse_varied_keys({"seed=1,2", "mesh.level=4,5,6"}));
  REQUIRE(all.size() == 6);
  CHECK(all[1].assignments == std::vector<std::string>{"seed=1", "mesh.level=5"});
  CHECK(all[3].folder == "mesh.level=4,seed=2");
}

TEST_CASE("any values give short, distinct folder names with no path in them") {
  const std::string long_value(300, 'x');
  std::set<std::string> names;
  for (const Combination& combination : all_combinations(
           {{"k",
             {"../../a", "a/b", "a*b", "a_b", "/", "..", "é", "è", long_value + "1", long_value + "2"}}})) {
    CHECK(combination.folder.starts_with("k="));
    CHECK(combination.folder.find('/') == std::string::npos);
    CHECK(combination.folder.size() <= 117);
    names.insert(combination.folder);
  }
  CHECK(names.size() == 10);
}

}  // namespace
}  // namespace sparsepic
