#pragma once

#include <string>
#include <vector>

namespace sparsepic::formula {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind;
  std::string text;
};

// The last token is the end. Throws an InputError for what no formula may hold.
std::vector<Token> split_tokens(std::string text);

bool is_identifier(const std::string& text);

}  // namespace sparsepic::formula
