#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace sparsepic {

using Json = nlohmann::ordered_json;

// A path or a plug-in's name may not be UTF-8, and that must not cost a run its files.
inline std::string json_text(const Json& value, int indent = -1) {
  return value.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace sparsepic
