// From the --vary lists to the runs that they ask for.
#pragma once

#include <string>
#include <vector>

namespace sparsepic {

struct VariedKey {
  std::string key;
  std::vector<std::string> values;
};

// Reads each KEY=A,B,... A comma inside brackets or quotes belongs to its value. Throws an InputError.
std::vector<VariedKey> parse_varied_keys(const std::vector<std::string>& arguments);

struct Combination {
  std::vector<std::string> values;       // one for each key
  std::vector<std::string> assignments;  // KEY=VALUE
  // A plain file name, which depends on the assignments alone and not on their order.
  std::string folder;
};

// The last key varies fastest. Throws an InputError if there would be too many.
std::vector<Combination> all_combinations(const std::vector<VariedKey>& keys);

}  // namespace sparsepic
