#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sparsepic::formula {

struct Token {
  enum class Kind { number, name, symbol, end };
  Kind kind;
  std::string text;
};

// The last token is the end. Throws an InputError for what no formula may hold.
std::vector<Token> split_tokens(std::string text);

// For a translation, which may be longer and more deeply nested than what a user may write.
std::vector<Token> split_translation(std::string_view text);

bool is_identifier(const std::string& text);

}  // namespace sparsepic::formula
